import type { Cell } from "../cells.js";
import { wordSet } from "../words.js";
import type { Angle, XyColumns } from "./columns.js";
import { type Hemisphere, isBackwards, readHemisphere } from "./hemispheres.js";
import { EAST_NORTH, isBare, LON_LAT, sharesCoordinate } from "./names.js";
import { parsePart } from "./parse.js";
import { mostly, type Sample, type SampleColumn } from "./sample.js";

/** Columns that hold N, S, E or W for reasons of their own. */
const LOOKALIKES = wordSet(`wind wd wdir winddir current wave swell heading bearing course aspect exposure facing
  orientation side lane street st road travel traffic bound approach prefix predir postdir mag var variation
  declination from to entry exit size sex gender race class grade type status flag region zone`);

/** Gives x and y their columns of hemispheres, unless the user listed their columns. */
export function addHemispheres(place: XyColumns, sample: Sample): void {
  const { angles } = place;
  const { found, doubt } = chooseColumns(angles.map((angle) => new Coordinate(angle, sample)));
  found.forEach((column, at) => column && !angles[at].isListed && useHemisphere(angles[at], column));
  if (doubt && !angles[doubt.at].isListed) place.doubt = doubt;
}

export function useHemisphere(angle: Angle, column: SampleColumn): void {
  angle.hemisphere = column.index;
  angle.hasSigns = holdsSigns(column);
}

/** A column needs the less from its name, the more its place and its partner speak for it. */
function chooseColumns([x, y]: Coordinate[]): { found: (SampleColumn | undefined)[]; doubt?: XyColumns["doubt"] } {
  if (x.following && y.following) return { found: [x.named ?? x.following, y.named ?? y.following] };
  // x and y in metres may stand beside the hemisphere of a UTM zone.
  if ([x, y].some(({ degrees }) => degrees.name.family !== LON_LAT && degrees.passesDegrees)) return { found: [] };
  const found = [x.named, y.named];
  // Beside coordinates that have signs of their own, letters that say otherwise are about something else.
  if (x.isContradicted || y.isContradicted) return { found };

  const [ofX, ofY] = [x.likeliest, y.likeliest];
  if (ofX && ofY) {
    const isLaidOut = Math.abs(ofX.index - ofY.index) === 1 || (x.isBeside(ofX) && y.isBeside(ofY));
    const isVouchedFor = (x.isSure(ofX) || isBare(ofX.name)) && (y.isSure(ofY) || isBare(ofY.name));
    if (isLaidOut || isVouchedFor || x.isChangedBy(ofX) || y.isChangedBy(ofY)) return { found: [ofX, ofY] };
  }
  let doubt;
  for (const [at, coordinate] of [x, y].entries()) {
    const { likeliest: column, named, isSigned, angle } = coordinate;
    if (!column || named) continue;
    const isClose = coordinate.isBeside(column) || isBare(column.name);
    if (!isSigned && (saysHemisphere(column) || (isClose && angle.minutes !== undefined))) found[at] = column;
    else if (isClose && coordinate.isChangedBy(column)) doubt = { at, name: column.header };
  }
  return { found, doubt };
}

/** Columns of + and -, or 1 and -1. */
export const holdsSigns = ({ name, texts }: SampleColumn) =>
  name.words.includes("sign") && texts.every((text) => /^[-+]?1?$/.test(text));

/** NS, E/W, hemisphere. */
const saysHemisphere = ({ name }: SampleColumn) =>
  name.saysHemisphere || (name.hemispheres.length === 2 && isBare(name));

const isLookalike = ({ name }: SampleColumn) =>
  name.family !== LON_LAT && name.words.some((word) => LOOKALIKES.has(word));

/** One coordinate, and the columns that could give its hemisphere. */
class Coordinate {
  readonly angle: Angle;
  readonly degrees: SampleColumn;
  readonly isSigned: boolean;
  /** A column that bears its name, as lat_dir does. */
  readonly named?: SampleColumn;
  /** A column of the right letters straight after it. */
  readonly following?: SampleColumn;
  readonly likeliest?: SampleColumn;
  /** Whether the likeliest column says north or east where the numbers are negative. */
  readonly isContradicted: boolean;
  private readonly first: number;
  private readonly last: number;
  private readonly rows: Cell[][];

  constructor(angle: Angle, { columns, rows }: Sample) {
    const indexes = [angle.column, angle.minutes, angle.seconds].filter((index) => index !== undefined);
    this.angle = angle;
    this.degrees = columns[angle.column];
    this.first = Math.min(...indexes);
    this.last = Math.max(...indexes);
    this.rows = rows;
    this.isSigned = this.degrees.numbers.some((number) => number < 0);
    const nearest = columns.filter(({ index }) => !indexes.includes(index)).sort((a, b) => this.gap(a) - this.gap(b));
    const lettered = nearest.filter((column) => this.holdsLetters(column) && !isLookalike(column));
    const free = lettered.filter((column) => !this.isAnothers(column));
    this.named = nearest.find((column) => this.isNamedFor(column));
    this.following = lettered.find(({ index }) => index === this.last + 1);
    this.likeliest =
      this.named ??
      free.find(saysHemisphere) ??
      free.find((column) => this.isBeside(column)) ??
      free.find(({ name }) => isBare(name)) ??
      free[0];
    const beside = this.lettersWhere(this.likeliest, (number) => number < 0);
    this.isContradicted = !this.named && mostly(beside, (letter) => letter === "N" || letter === "E");
  }

  isSure(column: SampleColumn): boolean {
    return column === this.named || saysHemisphere(column);
  }

  isBeside(column: SampleColumn): boolean {
    return this.gap(column) <= 1;
  }

  isChangedBy(column: SampleColumn): boolean {
    return this.lettersWhere(column, (number) => number > 0).some((letter) => letter === "O" || isBackwards(letter));
  }

  /** Of two columns that are as near, the one after is the likelier. */
  private gap({ index }: SampleColumn): number {
    return index > this.last ? index - this.last - 0.5 : Math.max(0, this.first - index);
  }

  private lettersWhere(column: SampleColumn | undefined, test: (degrees: number) => boolean): Hemisphere[] {
    if (!column) return [];
    const rows = this.rows.filter((row) => test(parsePart(row[this.degrees.index])));
    return rows.flatMap((row) => readHemisphere(row[column.index], this.angle.axis) ?? []);
  }

  private holdsLetters(column: SampleColumn): boolean {
    const { cells, name } = column;
    // Under another name than `hemisphere`, SW is a wind or a part of town.
    const fits = (cell: Cell) => readHemisphere(cell, this.angle.axis) && (name.saysHemisphere || readHemisphere(cell));
    if (!cells.slice(0, 5).some(fits)) return false;
    const count = cells.filter(fits).length;
    // One other cell may be a slip, or a row of units.
    const hasOneSlip =
      count > 1 && count === cells.length - 1 && cells.every((cell) => fits(cell) || !readHemisphere(cell));
    return count > cells.length * 0.9 || hasOneSlip || (saysHemisphere(column) && count >= cells.length / 2);
  }

  /** Letters that cannot be read count too: it is better to say so than to leave them out. */
  private isNamedFor(column: SampleColumn): boolean {
    const { name } = column;
    if (!sharesCoordinate(this.degrees.name, name) || name.family === EAST_NORTH) return false;
    if (mostly(column.cells, (cell) => readHemisphere(cell, this.angle.axis)) || holdsSigns(column)) return true;
    const isLetter = (text: string) => /^\p{L}$/u.test(text);
    return (name.saysHemisphere || name.saysDirection) && !this.isSigned && column.texts.every(isLetter);
  }

  /** As end_lat_dir is, for start_lat. */
  private isAnothers({ name }: SampleColumn): boolean {
    const { stem } = this.degrees.name;
    return name.family === LON_LAT && name.stem !== "" && stem !== "" && !name.stem.startsWith(stem);
  }
}
