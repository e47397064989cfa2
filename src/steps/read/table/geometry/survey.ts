import { TilestageError } from "../../../../core/errors.js";
import { parseGeometryText } from "../../../../core/features/geometry-text.js";
import { type Cell, quote, type Row } from "../cells.js";
import { decideMark, type TypeContext } from "../column-types.js";
import { UnusableCoordinates } from "../no-coordinates.js";
import { parseNumber } from "../numbers.js";
import { degreesInProjection, type TableOptions } from "../options.js";
import { ColumnProfile } from "../profile.js";
import { atRow, Tally } from "../tally.js";
import { AngleSurvey } from "./angle-survey.js";
import { columnsOf, columnsUsedUp, type GeometryColumns, isInDegrees, isInferred, type XyColumns } from "./columns.js";
import { namesGeometry } from "./find-named.js";
import type { Axis } from "./hemispheres.js";
import { readCoordinateName } from "./names.js";
import { GEOPOINT, parsePair, parsePart } from "./parse.js";
import { lacksGeometry, pointOf } from "./read-point.js";

const TOTAL = /^(grand )?(total|sum|gesamt|insgesamt|totaal|razem|итого|всего|合計|合计)/i;

/** Learns how a table writes its geometry, and on which lines it is missing or wrong. */
export class GeometrySurvey {
  readonly totals = new Tally();
  private readonly sums = [0, 0];
  private readonly angles?: AngleSurvey;
  /** The columns whose numbers can show the decimal mark. */
  private readonly numeric: number[];
  private readonly place: GeometryColumns;
  private readonly names: string[];
  private readonly options: TableOptions;
  private readonly missing = new Tally();
  private readonly unreadable = new Tally();
  private readonly beyondDegrees = new Tally();
  private readonly numbers = new ColumnProfile();
  private readonly srids = new Map<number, number>();
  /** For pairs with no hemisphere: how many there are, and how many have each number past any latitude. */
  private readonly pairs = { bare: new Tally(), firstPast90: 0, secondPast90: 0 };
  private readable = 0;

  constructor(place: GeometryColumns, names: string[], options: TableOptions) {
    this.place = place;
    this.names = place.columns.map((column) => names[column]);
    if (place.form === "xy") this.angles = new AngleSurvey(place, names, options);
    this.numeric = columnsUsedUp(place);
    this.options = options;
  }

  /** Whether the row has a geometry. */
  add({ cells, line }: Row): boolean {
    const { place } = this;
    if (lacksGeometry(cells, place)) return (this.missing.add(line), false);
    const cell = cells[place.columns[0]];
    if (place.form === "text") {
      const tree = parseGeometryText(String(cell));
      if (!tree) return (this.unreadable.add(line, cell), false);
      if (tree.srid && !this.srids.has(tree.srid)) this.srids.set(tree.srid, line);
    } else {
      this.angles?.watchForFix(cells);
      const [x, y] = pointOf(cells, place);
      if (Number.isNaN(x + y)) {
        const columns = place.form === "xy" ? columnsOf(place.angles[Number.isNaN(x) ? 0 : 1]) : place.columns;
        return (this.unreadable.add(line, columns.map((column) => cells[column]).join(" ")), false);
      }
      if (this.isTotal(cells, x, y)) return (this.totals.add(line), false);
      const mayBeSwapped = place.form === "pair" && !place.first;
      if (Math.abs(x) > 360 || Math.abs(y) > (mayBeSwapped ? 360 : 90)) this.beyondDegrees.add(line);
      if (place.form === "xy") {
        this.angles?.add(cells, line, x, y);
        for (const column of this.numeric) {
          const value = cells[column];
          // Angles with signs and letters say nothing about thousands.
          if (typeof value === "number" || /^[^°:NSEW]*\d$/i.test(String(value))) this.numbers.add(value, line);
        }
      } else if (!place.first) this.addPair(line, String(cell));
    }
    this.readable++;
    return true;
  }

  /** The word alone is not enough: Total is also a name that places have. */
  private isTotal(cells: Cell[], x: number, y: number): boolean {
    const { sums, place } = this;
    // A spreadsheet adds up the numbers as they are written.
    if (place.form === "xy" && (place.angles[0].hemisphere ?? place.angles[0].minutes) !== undefined)
      [x, y] = place.columns.map((column) => parsePart(cells[column]));
    const addsUp = Math.abs(x - sums[0]) < 0.01 && Math.abs(y - sums[1]) < 0.01;
    if (addsUp && this.readable > 1 && cells.some((cell) => TOTAL.test(String(cell)))) return true;
    sums[0] += x;
    sums[1] += y;
    return false;
  }

  private addPair(line: number, text: string): void {
    const pair = parsePair(text);
    if (!pair || pair.axis) return;
    this.pairs.bare.add(line, text);
    if (Math.abs(pair.first) > 90) this.pairs.firstPast90++;
    if (Math.abs(pair.second) > 90) this.pairs.secondPast90++;
  }

  /** Settles what the names left open, and gives the CRS if the geometries state one. */
  finish(context: TypeContext): string | undefined {
    const { place, unreadable, readable } = this;
    const columns = this.names.map(quote).join(" and ");
    if (unreadable.count > readable) {
      const Refusal = isInferred(place) ? UnusableCoordinates : TilestageError;
      throw new Refusal("input", {
        ...atRow(context, unreadable.lines[0]),
        problem: `${quote(unreadable.example)} is not ${place.form === "text" ? "a whole geometry" : "a coordinate"}, nor are most values under ${columns}.`,
        remedy:
          "Write coordinates like -3.7038 or 3°42′14″W, and geometries as WKT. If others hold them, set `x` and `y`, or `wkt`.",
      });
    }
    if (place.form === "xy" && !place.angles[0].unit) this.settleMark(place, context);
    this.angles?.finish(context);
    if (place.form === "pair" && this.pairs.bare.count > 0) place.first = this.settleOrder(columns, context);
    if (this.options.isProjected && isInDegrees(place) && this.fitsDegrees)
      throw degreesInProjection(context.label, columns);
    const [first, second] = this.srids;
    if (second) {
      throw new TilestageError("input", {
        ...atRow(context, second[1]),
        problem: `This geometry has SRID ${second[0]}, but an earlier one has ${first[0]}.`,
        remedy: "Export them all in one coordinate system.",
      });
    }
    if (!namesGeometry(this.options) && this.isGuess()) {
      context.notices.push(`The coordinates are taken from ${columns}. Set \`x\` and \`y\` to use others.`);
    }
    this.totals.report(context, "Skipped as a row of totals");
    this.missing.report(context, "Skipped for having no coordinates");
    unreadable.report(context, `Skipped for coordinates that cannot be read, such as ${quote(unreadable.example)}`);
    if (this.fitsDegrees) this.beyondDegrees.report(context, "Outside the range of longitude and latitude");
    return first && `EPSG:${first[0]}`;
  }

  private get fitsDegrees(): boolean {
    return this.beyondDegrees.count < this.readable / 2;
  }

  /** Whether the names leave room for doubt. Columns that are put together have a notice of their own. */
  private isGuess(): boolean {
    const { place } = this;
    if (place.form !== "xy" || place.angles.some(({ minutes, unit }) => (minutes ?? unit) !== undefined)) return false;
    return place.isInferred || readCoordinateName(this.names[0]).every(({ rank }) => rank > 1);
  }

  /** The axis that comes first in pairs whose name and letters do not tell. */
  private settleOrder(columns: string, context: TypeContext): Axis {
    const { bare, firstPast90, secondPast90 } = this.pairs;
    if (GEOPOINT.test(String(bare.example))) {
      context.notices.push(
        `${columns} is read as ODK writes a place, latitude first. If it is not, name it in \`lonLat\` (--lon-lat-column).`,
      );
      return "y";
    }
    // One mistyped row must not decide for the rest.
    const [fewer, lead] = [Math.min(firstPast90, secondPast90), firstPast90 - secondPast90];
    if (Math.abs(lead) > bare.count / 10 && fewer <= bare.count / 100) return lead > 0 ? "x" : "y";
    throw new TilestageError("input", {
      ...atRow(context, bare.lines[0]),
      problem: `${quote(bare.example)} under ${columns} could have the latitude or the longitude first.`,
      remedy: `Set \`latLon\` (--lat-lon-column) or \`lonLat\` (--lon-lat-column) to ${columns}.`,
    });
  }

  /** In degrees 47,376 can only have a decimal comma. In metres it depends on the rest of the table. */
  private settleMark(place: XyColumns, context: TypeContext): void {
    const { numbers } = this;
    const { marked, onlyMark } = numbers;
    if (!marked) return;
    const isDisputed =
      context.given ?? (!context.favoursPoint && [...context.proven].some((mark) => !marked.text.includes(mark)));
    const isDegrees = (place.degrees || !isDisputed) && this.fitsDegrees;
    if (isDegrees || !(numbers.fits["."] || numbers.fits[","])) {
      const written = Math.abs(parseNumber(marked.text, ".")) <= 360 ? "." : ",";
      if (numbers.fits[written]) context.proven.add(written);
      return;
    }
    const natural = context.favoursPoint && !context.given && marked.text.includes(".") ? "." : undefined;
    if (onlyMark) context.proven.add(onlyMark);
    place.mark = onlyMark ?? natural ?? decideMark(this.names[0], numbers, context);
  }
}
