import { TilestageError } from "../../../../core/errors.js";
import { type Cell, isBlank, isDigit, quote } from "../cells.js";
import { UnusableCoordinates } from "../no-coordinates.js";
import type { TableOptions } from "../options.js";
import { atRow, type Report, Tally } from "../tally.js";
import { type Angle, columnsOf, type XyColumns } from "./columns.js";
import { completeXy } from "./find-xy.js";
import { axisOf, type Hemisphere, isBackwards, readHemisphere, SIDES } from "./hemispheres.js";
import { readAngleName, readLetterO } from "./names.js";
import { parseCoordinate, splitHemisphere } from "./parse.js";
import { hemisphereIn, readWritten } from "./read-point.js";
import { takeSample } from "./sample.js";
import { UNITS } from "./units.js";

const WORDS = { x: "longitude", y: "latitude", E: "east", W: "west", N: "north", S: "south" };

/** What the rows have shown of one coordinate. */
interface Seen {
  angle: Angle;
  hasNegative: boolean;
  letters: Set<Hemisphere>;
  /** The rows with nothing in the column of hemispheres. */
  blank: Tally;
}

/** Whether a cell could start or end with a letter, told without slowing plain numbers. */
const mayHaveLetter = (cell: Cell): cell is string =>
  typeof cell === "string" && (cell.charCodeAt(0) > 57 || !isDigit(cell.charCodeAt(cell.length - 1)));

const lacksSeconds = (cells: Cell[], { minutes = -1, seconds }: Angle) =>
  seconds !== undefined && isBlank(cells[seconds]) && /^\d+$/.test(String(cells[minutes]));

const isUnsigned = ({ hasNegative, letters }: Seen) => !hasNegative && letters.size === 0;

/** Learns from every row what signs a table's longitudes and latitudes have, and says how they are read. */
export class AngleSurvey {
  private readonly place: XyColumns;
  private readonly headers: string[];
  private readonly options: TableOptions;
  private readonly axes: Seen[];
  private readonly contrary = new Tally();
  private readonly withoutSeconds = new Tally();
  private readonly withO = new Tally();
  private readonly atOrigin = new Tally();
  private hasFix = false;

  constructor(place: XyColumns, headers: string[], options: TableOptions) {
    this.place = place;
    this.headers = headers;
    this.options = options;
    this.axes = place.angles.map((angle) => ({ angle, hasNegative: false, letters: new Set(), blank: new Tally() }));
    // Until `finish`, it matters only that an O can be read.
    place.angles[0].letterO = "E";
  }

  /** Whether it takes the rows to tell how two columns of plain numbers are read. */
  get hasOpenQuestions(): boolean {
    const { columns, isInferred, hasSampledFix } = this.place;
    return isInferred || !hasSampledFix || columns.some((at) => readAngleName(this.headers[at]).hemispheres.length > 0);
  }

  /** Call this before a row's point is read: a log may have no position in all the rows that were sampled. */
  watchForFix(cells: Cell[]): void {
    const { place } = this;
    if (this.hasFix) return;
    this.hasFix = place.columns.every((column) => parseCoordinate(cells[column], undefined, undefined, "E"));
    if (this.hasFix && !place.hasSampledFix) completeXy(place, takeSample(this.headers, [cells], this.options));
  }

  /** Learns from a row whose point could be read. */
  add(cells: Cell[], line: number, x: number, y: number): void {
    if (x === 0 && y === 0) return this.atOrigin.add(line);
    const { angles } = this.place;
    if (lacksSeconds(cells, angles[0]) || lacksSeconds(cells, angles[1])) this.withoutSeconds.add(line);
    this.addAxis(this.axes[0], cells, line, x);
    this.addAxis(this.axes[1], cells, line, y);
  }

  private addAxis(seen: Seen, cells: Cell[], line: number, value: number): void {
    const { angle } = seen;
    seen.hasNegative ||= value < 0;
    const last = cells[angle.seconds ?? angle.minutes ?? angle.column];
    const lettered = mayHaveLetter(cells[angle.column]) ? cells[angle.column] : last;
    let letter = mayHaveLetter(lettered) ? splitHemisphere(lettered).hemisphere : undefined;
    if (angle.hemisphere !== undefined) {
      const given = readHemisphere(cells[angle.hemisphere], angle.axis) ?? hemisphereIn(cells, angle);
      if (!given && !letter && value > 0) seen.blank.add(line);
      if (given === SIDES[angle.axis].forwards && readWritten(cells, angle) < 0) this.contrary.add(line);
      letter = given ?? letter;
    }
    if (letter === "O") this.withO.add(line);
    if (letter) seen.letters.add(letter);
  }

  finish(report: Report): void {
    const { angles, columns, degrees, doubt } = this.place;
    this.settleLetterO(report);
    this.axes.forEach((seen, at) => {
      const { angle, letters, blank } = seen;
      const { forwards, backwards } = SIDES[angle.axis];
      if (!angle.isListed) {
        if (degrees && isUnsigned(seen) && angle.hemisphere === undefined)
          this.settleByName(angle, angles[1 - at], report);
        this.describe(seen, report);
      }
      if (letters.has(backwards) || (letters.has("O") && angles[0].letterO === "W"))
        blank.report(report, `Taken as ${WORDS[forwards]} for having no hemisphere`);
    });
    const { unit } = angles[0];
    if (unit) {
      const names = columns.map((column) => quote(this.headers[column])).join(" and ");
      const [x, y] = columns.map((column) => JSON.stringify(`${this.headers[column]},`));
      report.notices.push(
        `${names} are read as ${UNITS[unit].name}. To take them as written, set \`x\` (--x-column) to ${x} and \`y\` (--y-column) to ${y}.`,
      );
    }
    if (doubt) {
      const remedy = this.setTo(angles[doubt.at], doubt.name);
      report.notices.push(`The column ${quote(doubt.name)} is not taken for a hemisphere. If it is one, ${remedy}.`);
    }
    this.withoutSeconds.report(report, "Placed only to the minute, having no seconds");
    this.contrary.report(report, "Kept negative, though the hemisphere is given as north or east");
    if (degrees && this.hasFix) this.atOrigin.report(report, "At 0, 0, which often stands for no position");
  }

  /** How to list a coordinate's numbers, followed by `last`, in its option. */
  private setTo(angle: Angle, last: string): string {
    const numbers = columnsOf(angle).filter((column) => column !== angle.hemisphere);
    const list = [...numbers.map((column) => this.headers[column]), last].join(",");
    return `set \`${angle.axis}\` (--${angle.axis}-column) to ${JSON.stringify(list)}`;
  }

  private settleLetterO(report: Report): void {
    const { place, withO } = this;
    const { angle, letters } = this.axes[0];
    const byOthers = letters.has("E") === letters.has("W") ? undefined : letters.has("E") ? "W" : "E";
    const byLanguage = readLetterO(place.angles.flatMap(columnsOf).map((column) => this.headers[column]));
    const { fixed } = angle;
    const letterO = (angle.letterO = fixed === "E" || fixed === "W" ? fixed : (byOthers ?? byLanguage));
    if (withO.count === 0 || fixed) return;
    if (!letterO) {
      throw new (place.isInferred ? UnusableCoordinates : TilestageError)("input", {
        ...atRow(report, withO.lines[0]),
        problem: "The hemisphere O could be west (ouest, oeste) or east (Ost, oost).",
        remedy: `Write W or E instead; or, if all rows lie west, ${this.setTo(angle, "W")}.`,
      });
    }
    const overrule = byOthers ? "" : ` If it is not, ${this.setTo(angle, letterO === "W" ? "E" : "W")}.`;
    report.notices.push(`The hemisphere O is read as ${WORDS[letterO]}.${overrule}`);
  }

  /** The hemispheres in the names of a coordinate's degrees and minutes. */
  private saidInName({ column, minutes = column }: Angle): Hemisphere[] {
    return [column, minutes].flatMap((index) => {
      const { hemispheres, words } = readAngleName(this.headers[index]);
      // Named by the user, west_lon is a side of a box.
      return this.place.isInferred || !readHemisphere(words[0]) ? hemispheres : hemispheres.slice(1);
    });
  }

  /** A name such as `Longitude (°W)` says that its degrees count westwards. */
  private settleByName(angle: Angle, partner: Angle, { notices }: Report): void {
    // In lat_s and lon_s, the s is not south.
    const said = this.saidInName(angle)
      .filter((letter) => axisOf(letter) === angle.axis && !this.saidInName(partner).includes(letter))
      .map((letter) => (letter === "O" ? angle.letterO : letter));
    if (said.length === 0 || !said.every(isBackwards)) return;
    const { forwards, backwards } = SIDES[angle.axis];
    angle.fixed = backwards;
    notices.push(
      `The column ${quote(this.headers[angle.column])} is read as degrees ${WORDS[backwards]}. If it is not, ${this.setTo(angle, forwards)}.`,
    );
  }

  private describe(seen: Seen, { notices }: Report): void {
    const { axis, column: degrees, minutes, seconds, hemisphere, unit, fixed } = seen.angle;
    const parts = Object.entries({ degrees, minutes, seconds, hemisphere }).flatMap(([role, column]) =>
      column === undefined ? [] : `${quote(this.headers[column])} (${role})`,
    );
    if (parts.length > 1) {
      notices.push(
        `The ${WORDS[axis]} is put together from ${parts.join(", ")}. To use other columns, list them in \`${axis}\` (--${axis}-column).`,
      );
    }
    // These notations seldom have a sign, and EXIF's own values never do.
    const isExif = /^(EXIF|GPS):GPSL/.test(this.headers[degrees]);
    if ((isExif || minutes !== undefined || unit?.startsWith("dd")) && isUnsigned(seen) && !fixed) {
      const { forwards, backwards } = SIDES[axis];
      notices.push(
        `The ${WORDS[axis]} has no sign or hemisphere, and is taken as ${WORDS[forwards]}. If it is not, ${this.setTo(seen.angle, backwards)}.`,
      );
    }
  }
}
