import { TilestageError } from "../../../core/errors.js";
import { type AngleName, readAngleName, readLetterO } from "./angle-names.js";
import { UNITS } from "./angle-units.js";
import { type Angle, hemisphereIn, isBlank, readWritten } from "./angles.js";
import { AXES } from "./axis.js";
import { type Cell, isDigit, quote } from "./cells.js";
import type { TypeContext } from "./column-types.js";
import { parseCoordinate, splitHemisphere } from "./coordinates.js";
import { axisOf, type Hemisphere, isBackwards, readHemisphere } from "./hemispheres.js";
import { UnusableCoordinates } from "./no-coordinates.js";
import type { TableOptions } from "./options.js";
import { Tally } from "./tally.js";
import { columnsOf, type XyColumns, XyFinder } from "./xy-columns.js";

type Context = Pick<TypeContext, "label" | "unit" | "notices">;

/** Whether a cell could start or end with a letter, told without slowing plain numbers. */
const mayHaveLetter = (cell: Cell): cell is string =>
  typeof cell === "string" && (cell.charCodeAt(0) > 57 || !isDigit(cell.charCodeAt(cell.length - 1)));

const lacksSeconds = (cells: Cell[], { minutes = -1, seconds }: Angle) =>
  seconds !== undefined && isBlank(cells[seconds]) && /^\d+$/.test(String(cells[minutes]));

/** Learns from every row what signs a table's longitudes and latitudes have, and says how they are read. */
export class AngleSurvey {
  private readonly place: XyColumns;
  private readonly headers: string[];
  private readonly options: TableOptions;
  private readonly axes = AXES.map(() => ({ hasNegative: false, letters: new Set<Hemisphere>(), blank: new Tally() }));
  private readonly contrary = new Tally();
  private readonly withoutSeconds = new Tally();
  private readonly withO = new Tally();
  private readonly atOrigin = new Tally();
  private hasFix = false;

  constructor(place: XyColumns, headers: string[], options: TableOptions) {
    this.place = place;
    this.headers = headers;
    this.options = options;
    // Until `finish`, it matters only that an O can be read.
    place.angles[0].letterO = "E";
  }

  /** Whether it takes the rows to tell how two columns of plain numbers are read. */
  get hasOpenQuestions(): boolean {
    const { columns, isInferred, hasSampledFix } = this.place;
    return isInferred || !hasSampledFix || columns.some((column) => this.nameOf(column).hemispheres.length > 0);
  }

  /** Call this before a row's point is read: a log may have no position in all the rows that were sampled. */
  prepare(cells: Cell[]): void {
    const { place } = this;
    if (this.hasFix || !place.columns.every((column) => parseCoordinate(cells[column], undefined, undefined, "E")))
      return;
    this.hasFix = true;
    if (!place.hasSampledFix) new XyFinder(this.headers, [cells], this.options).complete(place);
  }

  /** Learns from a row whose point could be read. */
  add(cells: Cell[], line: number, x: number, y: number): void {
    if (x === 0 && y === 0) return this.atOrigin.add(line);
    const { angles } = this.place;
    if (lacksSeconds(cells, angles[0]) || lacksSeconds(cells, angles[1])) this.withoutSeconds.add(line);
    this.addAxis(0, cells, line, x);
    this.addAxis(1, cells, line, y);
  }

  private addAxis(at: number, cells: Cell[], line: number, value: number): void {
    const angle = this.place.angles[at];
    const column = this.place.columns[at];
    const seen = this.axes[at];
    seen.hasNegative ||= value < 0;
    const last = cells[angle.seconds ?? angle.minutes ?? column];
    const lettered = mayHaveLetter(cells[column]) ? cells[column] : last;
    let letter = mayHaveLetter(lettered) ? splitHemisphere(lettered).hemisphere : undefined;
    if (angle.hemisphere !== undefined) {
      const given = readHemisphere(cells[angle.hemisphere], AXES[at]) ?? hemisphereIn(cells, angle, AXES[at]);
      if (!given && !letter && value > 0) seen.blank.add(line);
      const isForwards = given && given !== "O" && !isBackwards(given);
      if (isForwards && readWritten(cells, column, angle, AXES[at]) < 0) this.contrary.add(line);
      letter = given ?? letter;
    }
    if (letter === "O") this.withO.add(line);
    if (letter) seen.letters.add(letter);
  }

  finish(context: Context): void {
    const { place, axes } = this;
    this.settleLetterO(context);
    AXES.forEach((axis, at) => {
      const { letters, blank } = axes[at];
      this.settleHeader(at, context);
      this.describe(at, context);
      if (letters.has(axis === "x" ? "W" : "S") || (letters.has("O") && place.angles[0].letterO === "W"))
        blank.report(context, `Taken as ${axis === "x" ? "east" : "north"} for having no hemisphere`);
    });
    const { unit } = place.angles[0];
    if (unit) {
      const names = place.columns.map((column) => quote(this.headers[column])).join(" and ");
      const [x, y] = place.columns.map((column) => JSON.stringify(`${this.headers[column]},`));
      context.notices.push(
        `${names} are read as ${UNITS[unit].name}. To take them as written, set \`x\` (--x-column) to ${x} and \`y\` (--y-column) to ${y}.`,
      );
    }
    if (place.doubt) {
      const { at, name } = place.doubt;
      context.notices.push(
        `The column ${quote(name)} is not taken for a hemisphere. If it is one, ${this.setTo(at, name)}.`,
      );
    }
    this.withoutSeconds.report(context, "Placed only to the minute, having no seconds");
    this.contrary.report(context, "Kept negative, though the hemisphere is given as north or east");
    if (place.degrees && this.hasFix) this.atOrigin.report(context, "At 0, 0, which often stands for no position");
  }

  private nameOf(column: number): AngleName {
    return readAngleName(this.headers[column]);
  }

  /** How to list a coordinate's numbers, followed by `last`, in its option. */
  private setTo(at: number, last: string): string {
    const { hemisphere } = this.place.angles[at];
    const numbers = columnsOf(this.place, at).filter((column) => column !== hemisphere);
    const list = [...numbers.map((column) => this.headers[column]), last].join(",");
    return `set \`${AXES[at]}\` (--${AXES[at]}-column) to ${JSON.stringify(list)}`;
  }

  private settleLetterO(context: Context): void {
    const { place, withO } = this;
    const { letters } = this.axes[0];
    const byOthers = letters.has("E") === letters.has("W") ? undefined : letters.has("E") ? "W" : "E";
    const byLanguage = readLetterO([0, 1].flatMap((at) => columnsOf(place, at)).map((column) => this.nameOf(column)));
    const { fixed } = place.angles[0];
    const letterO = (place.angles[0].letterO = fixed === "E" || fixed === "W" ? fixed : (byOthers ?? byLanguage));
    if (withO.count === 0 || fixed) return;
    if (!letterO) {
      throw new (place.isInferred ? UnusableCoordinates : TilestageError)("input", {
        file: context.label,
        place: `${context.unit} ${withO.lines[0]}`,
        problem: "The hemisphere O could be west (ouest, oeste) or east (Ost, oost).",
        remedy: `Write W or E instead; or, if all rows lie west, ${this.setTo(0, "W")}.`,
      });
    }
    const [taken, other] = letterO === "W" ? ["west", "E"] : ["east", "W"];
    const overrule = byOthers ? "" : ` If it is not, ${this.setTo(0, other)}.`;
    context.notices.push(`The hemisphere O is read as ${taken}.${overrule}`);
  }

  /** A name such as `Longitude (°W)` says that its degrees count westwards. */
  private settleHeader(at: number, { notices }: Context): void {
    const { place } = this;
    const angle = place.angles[at];
    const { hasNegative, letters } = this.axes[at];
    if (!place.degrees || hasNegative || letters.size > 0 || angle.isListed || angle.hemisphere !== undefined) return;
    const [own, partners] = [at, 1 - at].map((which) => {
      const { minutes = place.columns[which] } = place.angles[which];
      return [place.columns[which], minutes].flatMap((column) => {
        const { hemispheres, words } = this.nameOf(column);
        // Named by the user, west_lon is a side of a box.
        return place.isInferred || !readHemisphere(words[0]) ? hemispheres : hemispheres.slice(1);
      });
    });
    // In lat_s and lon_s, the s is not south.
    const said = own
      .filter((letter) => axisOf(letter) === AXES[at] && !partners.includes(letter))
      .map((letter) => (letter === "O" ? angle.letterO : letter));
    if (said.length === 0 || !said.every(isBackwards)) return;
    angle.fixed = said[0];
    const name = quote(this.headers[place.columns[at]]);
    const [taken, other] = at === 0 ? ["west", "E"] : ["south", "N"];
    notices.push(`The column ${name} is read as degrees ${taken}. If it is not, ${this.setTo(at, other)}.`);
  }

  private describe(at: number, { notices }: Context): void {
    const angle = this.place.angles[at];
    const { hasNegative, letters } = this.axes[at];
    if (angle.isListed) return;
    const [coordinate, forwards, backwards] = at === 0 ? ["longitude", "east", "W"] : ["latitude", "north", "S"];
    const roles = {
      degrees: this.place.columns[at],
      minutes: angle.minutes,
      seconds: angle.seconds,
      hemisphere: angle.hemisphere,
    };
    const parts = Object.entries(roles).flatMap(([role, column]) =>
      column === undefined ? [] : `${quote(this.headers[column])} (${role})`,
    );
    if (parts.length > 1) {
      notices.push(
        `The ${coordinate} is put together from ${parts.join(", ")}. To use other columns, list them in \`${AXES[at]}\` (--${AXES[at]}-column).`,
      );
    }
    // These notations seldom have a sign, and EXIF's own values never do.
    const isExif = /^(EXIF|GPS):GPSL/.test(this.headers[roles.degrees]);
    const isUnsigned = isExif || angle.minutes !== undefined || angle.unit?.startsWith("dd");
    if (isUnsigned && !hasNegative && letters.size === 0 && !angle.fixed) {
      notices.push(
        `The ${coordinate} has no sign or hemisphere, and is taken as ${forwards}. If it is not, ${this.setTo(at, backwards)}.`,
      );
    }
  }
}
