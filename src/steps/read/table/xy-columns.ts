import { isBare, sharesCoordinate } from "./angle-names.js";
import { findUnit } from "./angle-units.js";
import { type Angle, isBlank } from "./angles.js";
import { AXES, type Axis } from "./axis.js";
import type { Cell } from "./cells.js";
import { FAMILIES, readCoordinateName } from "./coordinate-names.js";
import { findHemisphereColumns, holdsSigns } from "./hemisphere-columns.js";
import { readHemisphere } from "./hemispheres.js";
import type { DecimalMark } from "./numbers.js";
import type { TableOptions } from "./options.js";
import { PartColumns, type Parts } from "./part-columns.js";
import { mostly, SampleColumn } from "./sample.js";

/** A point whose two coordinates have columns of their own. */
export interface XyColumns {
  form: "xy";
  columns: [x: number, y: number];
  angles: [x: Angle, y: Angle];
  degrees: boolean;
  mark?: DecimalMark;
  /** Whether it took more than two matching names to find. */
  isInferred?: boolean;
  /** Whether the columns are parts of coordinates that cannot be put together. */
  isBroken?: boolean;
  /** Whether the first rows had a position by which to judge hemispheres and units. */
  hasSampledFix?: boolean;
  /** A column that may give the hemisphere of x (0) or y (1), but is not used. */
  doubt?: { at: number; name: string };
}

/** The columns of one coordinate, in the order in which `x` and `y` list them. */
export function columnsOf({ columns, angles }: XyColumns, at: number): number[] {
  const { minutes, seconds, hemisphere } = angles[at];
  return [columns[at], minutes, seconds, hemisphere].filter((column) => column !== undefined);
}

interface Pair {
  x: SampleColumn;
  y: SampleColumn;
  rank: number;
  isLoose: boolean;
}

/** Added to a rank. An inferred place comes after plain degrees, but before x and y. */
const [LOOSE, SPLIT, PACKED, EMPTY] = [0.93, 0.95, 0.97, 6];
const BROKEN = 11;
/** Taken from a rank. A flight log is about the drone, not its home; exiftool's Composite has the sign that EXIF lacks. */
const SUBJECTS = new Map(Object.entries({ osd: 0.01, aircraft: 0.01, composite: 2.01 }));

/** Finds columns of x and y in a table's first rows. */
export class XyFinder {
  private readonly columns: SampleColumn[];
  private readonly parts: PartColumns;
  private readonly rows: Cell[][];
  private readonly options: TableOptions;

  constructor(names: string[], rows: Cell[][], options: TableOptions) {
    this.columns = names.map((name, index) => new SampleColumn(name, index, rows));
    nameBareDegrees(this.columns);
    this.parts = new PartColumns(this.columns);
    this.rows = rows;
    this.options = options;
  }

  /** Each pair that the names suggest, with a rank: lower is likelier. Hemispheres and units are left to `complete`. */
  candidates(): { rank: number; found: XyColumns }[] {
    const all = this.pairs().flatMap((pair) => this.judge(pair) ?? []);
    const isSplit = ({ isBroken, angles }: XyColumns) => isBroken || angles[0].minutes !== undefined;
    const ends = all
      .filter(({ found }) => isSplit(found))
      .flatMap(({ found }) => found.columns.map((column, at) => found.angles[at].minutes ?? column));
    // What follows the parts that we know, under a name that we do not, may be one more.
    const mayBePart = (column: number) => ends.includes(column - 1) && this.columns[column].holdsSixtieths;
    for (const one of all) {
      if (one.rank >= 2 && !isSplit(one.found) && one.found.columns.every(mayBePart)) one.rank = BROKEN + 0.5;
    }
    return all;
  }

  /** The place that `x` and `y` name: each one column, or a list of its parts. */
  named(x: (number | string)[], y: (number | string)[]): XyColumns {
    const given = [x, y].map((list) => this.columns[Number(list[0])]);
    const { parts, isBroken } = this.parts.assemble(given[0], given[1]);
    const place = placeOf(parts);
    [this.listed(x, "x"), this.listed(y, "y")].forEach((angle, at) => {
      if (!angle) return;
      place.columns[at] = given[at].index;
      place.angles[at] = angle;
      place.degrees ||= (angle.minutes ?? angle.hemisphere ?? angle.fixed) !== undefined;
    });
    // Named by the user, min_lat is a minimum.
    const isMinimum = given.every(({ name }) => name.part === "minutes" && !name.isSure);
    place.isBroken = isBroken && !isMinimum && !place.angles.some(({ isListed }) => isListed);
    return this.complete(place);
  }

  /** Adds the hemispheres and the unit. */
  complete(place: XyColumns): XyColumns {
    const { angles, columns } = place;
    const parts = angles.map(({ minutes = -1, seconds = -1 }, at) => ({
      degrees: this.columns[columns[at]],
      minutes: this.columns[minutes],
      seconds: this.columns[seconds],
    }));
    const { found, doubt } = findHemisphereColumns(parts, this.columns, this.rows);
    found.forEach((column, at) => {
      if (column && !angles[at].isListed) Object.assign(angles[at], hemisphereFrom(column));
    });
    if (doubt && !angles[doubt.at].isListed) place.doubt = doubt;
    place.hasSampledFix = parts[0].degrees.numbers.some(Boolean);

    const hasHemispheres = angles.every(({ hemisphere, fixed }) => (hemisphere ?? fixed) !== undefined);
    const isAngle = place.degrees || (hasHemispheres && parts[0].degrees.name.family < 0);
    const isAsWritten = angles.some(({ minutes, isListed }) => minutes !== undefined || (isListed && !hasHemispheres));
    if (!isAngle || isAsWritten || this.options.isProjected) return place;
    const pairs = this.rows.map((row) => columns.map((column) => row[column])).filter((pair) => !pair.some(isBlank));
    const words = parts.flatMap(({ degrees }) => degrees.name.words);
    angles[0].unit = angles[1].unit = findUnit(words, pairs, hasHemispheres);
    return place;
  }

  private judge({ x, y, rank, isLoose }: Pair): { rank: number; found: XyColumns } | undefined {
    const { parts, isBroken } = this.parts.assemble(x, y);
    const found = placeOf(parts);
    const { family, stem } = x.name;
    if (isBroken) return { rank: BROKEN, found: { ...found, isBroken } };
    const isSplit = parts.some(({ minutes }) => minutes);
    if (isLoose && !isSplit && family > 0) return undefined;
    // Columns called just E and N are coordinates only if they hold metres on a grid.
    if (rank === 4 && x.header.length === 1 && !holdsNumbers(this.rows, found.columns, /\d{3}\D?\d{3}/))
      return undefined;
    const hasNumbers = holdsNumbers(this.rows, found.columns);
    if (rank === 4 && !hasNumbers) return undefined;
    const isPacked = found.degrees && !this.options.isProjected && (x.passesDegrees || y.passesDegrees);
    if (isSplit) rank = Math.min(rank, rankOf(x));
    rank += (isSplit ? SPLIT : isPacked ? PACKED : isLoose ? LOOSE : 0) + (hasNumbers ? 0 : EMPTY);
    rank -= SUBJECTS.get(stem) ?? 0;
    // In rows without a position, only its name tells GPSLatitudeRef from GPSLatitude.
    if (isLoose && (x.name.saysDirection || y.name.saysDirection)) rank += 0.01;
    if (this.isSideOfBox(x) || this.isSideOfBox(y)) rank += 0.02;
    return { rank, found: { ...found, isInferred: isLoose || isSplit || isPacked } };
  }

  /** As lat_s is beside lat_n. */
  private isSideOfBox({ name }: SampleColumn): boolean {
    const isOpposite = ({ name: other }: SampleColumn) =>
      sharesCoordinate(name, other) && other.hemispheres.length === 1 && other.hemispheres[0] !== name.hemispheres[0];
    return name.hemispheres.length === 1 && this.columns.some(isOpposite);
  }

  private listed([, ...rest]: (number | string)[], axis: Axis): Angle | undefined {
    if (rest.length === 0) return undefined;
    const angle: Angle = { isListed: true };
    for (const item of rest) {
      const column = typeof item === "number" ? this.columns[item] : undefined;
      if (!column) angle.fixed = readHemisphere(item, axis);
      else if (
        mostly(column.cells, (cell) => !/\d/.test(String(cell))) ||
        holdsSigns(column) ||
        angle.seconds !== undefined
      )
        Object.assign(angle, hemisphereFrom(column));
      else angle[angle.minutes === undefined ? "minutes" : "seconds"] = column.index;
    }
    return angle;
  }

  /** Columns with matching names; and, among the rest, those that match once marks of unit and hemisphere are off. */
  private pairs(): Pair[] {
    const free = this.columns.filter((column) => column.name.axis && !this.parts.isTaken(column));
    const readings = free.flatMap((column) => readCoordinateName(column.header).map((found) => ({ ...found, column })));
    const exact = combine(readings, (x, y) => y.rank === x.rank && y.owner === x.owner && y.column !== x.column).map(
      ([x, y]) => ({ x: x.column, y: y.column, rank: x.rank, isLoose: false }),
    );
    const rest = free
      .filter((column) => !exact.some(({ x, y }) => x === column || y === column))
      .map((column) => ({ ...column.name, column }));
    const loose = combine(
      rest,
      (x, y) => x.family === y.family && x.stem === y.stem && x.isMaximum === y.isMaximum,
    ).map(([x, y]) => ({ x: x.column, y: y.column, rank: rankOf(x.column), isLoose: true }));
    return [...exact, ...loose];
  }
}

const hemisphereFrom = (column: SampleColumn): Angle => ({ hemisphere: column.index, hasSigns: holdsSigns(column) });

/** In `Deg, Min, NS, Deg, Min, EW`, the order of the hemispheres tells which degrees are which. */
function nameBareDegrees(columns: SampleColumn[]): void {
  const degrees = columns.filter(({ name }) => name.part === "degrees" && name.isSure && isBare(name));
  if (degrees.length !== 2 || columns.some(({ name }) => name.family === 0 || name.family === 1)) return;
  if (!degrees.every(({ index }) => columns[index + 1]?.name.part === "minutes")) return;
  const axes = columns.flatMap(({ cells, name }) =>
    AXES.filter((axis) => (name.saysHemisphere || isBare(name)) && mostly(cells, (cell) => readHemisphere(cell, axis))),
  );
  if (axes.length === 2 && axes[0] !== axes[1])
    degrees.forEach(({ name }, at) => Object.assign(name, { axis: axes[at], family: 0, stem: "" }));
}

/** As `readCoordinateName` ranks a name. */
const rankOf = ({ name: { family, stem } }: SampleColumn) => (family === 2 ? 4 : family + (stem ? 2 : 0));

function combine<Item extends { axis?: Axis }>(items: Item[], matches: (x: Item, y: Item) => boolean) {
  const along = (axis: Axis) => items.filter((item) => item.axis === axis).slice(0, 50);
  return along("x").flatMap((x) => along("y").flatMap((y) => (matches(x, y) ? [[x, y]] : [])));
}

function placeOf([x, y]: Parts[]): XyColumns {
  const angleOf = ({ minutes, seconds }: Parts): Angle => ({ minutes: minutes?.index, seconds: seconds?.index });
  return {
    form: "xy",
    columns: [x.degrees.index, y.degrees.index],
    angles: [angleOf(x), angleOf(y)],
    degrees: Boolean(FAMILIES[x.degrees.name.family]?.degrees || (x.minutes ?? y.minutes)),
  };
}

export function holdsNumbers(rows: Cell[][], columns: number[], digits = /\p{Nd}/u): boolean {
  return rows.some((row) => columns.every((column) => digits.test(String(row[column]))));
}
