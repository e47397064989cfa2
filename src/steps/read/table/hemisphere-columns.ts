import { isBare, sharesCoordinate } from "./angle-names.js";
import { readPart } from "./angles.js";
import { AXES, type Axis } from "./axis.js";
import type { Cell } from "./cells.js";
import { type Hemisphere, isBackwards, readHemisphere } from "./hemispheres.js";
import type { Parts } from "./part-columns.js";
import { mostly, type SampleColumn } from "./sample.js";
import { wordSet } from "./words.js";

/** Columns that hold N, S, E or W for reasons of their own. */
const LOOKALIKES = wordSet(`wind wd wdir winddir current wave swell heading bearing course aspect exposure facing
  orientation side lane street st road travel traffic bound approach prefix predir postdir mag var variation
  declination from to entry exit size sex gender race class grade type status flag region zone`);

interface Hemispheres {
  found: (SampleColumn | undefined)[];
  doubt?: { at: number; name: string };
}

/**
 * The columns that give the hemispheres of a longitude and a latitude, x first; and one that might, but is not used.
 * A column needs the less from its name, the more its place and its partner speak for it.
 */
export function findHemisphereColumns(both: Parts[], columns: SampleColumn[], rows: Cell[][]): Hemispheres {
  const [x, y] = both.map((parts, at) => new Coordinate(AXES[at], parts, columns, rows));
  const named = [x.named, y.named];
  if (x.following && y.following) return { found: [x.named ?? x.following, y.named ?? y.following] };
  // x and y in metres may stand beside the hemisphere of a UTM zone.
  if (both.some(({ degrees }) => degrees.name.family !== 0 && degrees.passesDegrees)) return { found: [] };
  // Beside coordinates that have signs of their own, letters that say otherwise are about something else.
  if (x.isContradicted || y.isContradicted) return { found: named };

  const likely = [x.likeliest, y.likeliest];
  const [ofX, ofY] = likely;
  if (ofX && ofY) {
    const isLaidOut = Math.abs(ofX.index - ofY.index) === 1 || (x.isBeside(ofX) && y.isBeside(ofY));
    const isVouchedFor = (x.isSure(ofX) || isBare(ofX.name)) && (y.isSure(ofY) || isBare(ofY.name));
    if (isLaidOut || isVouchedFor || x.isChangedBy(ofX) || y.isChangedBy(ofY)) return { found: likely };
  }
  const result: Hemispheres = { found: named };
  [x, y].forEach((coordinate, at) => {
    const column = likely[at];
    if (!column || column === coordinate.named) return;
    const isClose = coordinate.isBeside(column) || isBare(column.name);
    if (!coordinate.isSigned && (coordinate.isSure(column) || (isClose && both[at].minutes))) result.found[at] = column;
    else if (isClose && coordinate.isChangedBy(column)) result.doubt = { at, name: column.header };
  });
  return result;
}

/** Columns of + and -, or 1 and -1. */
export const holdsSigns = ({ name, cells }: SampleColumn) =>
  name.words.includes("sign") && cells.every((cell) => /^[-+]?1?$/.test(String(cell)));

/** NS, E/W, hemisphere. */
const saysHemisphere = ({ name }: SampleColumn) =>
  name.saysHemisphere || (name.hemispheres.length === 2 && isBare(name));

const isLookalike = ({ name }: SampleColumn) => name.family !== 0 && name.words.some((word) => LOOKALIKES.has(word));

/** One coordinate, and the columns that could give its hemisphere. */
class Coordinate {
  readonly isSigned: boolean;
  /** A column that bears its name, as lat_dir does. */
  readonly named?: SampleColumn;
  /** A column of the right letters straight after it. */
  readonly following?: SampleColumn;
  readonly likeliest?: SampleColumn;
  /** Whether the likeliest column says north or east where the numbers are negative. */
  readonly isContradicted: boolean;
  private readonly axis: Axis;
  private readonly degrees: SampleColumn;
  private readonly first: number;
  private readonly last: number;
  private readonly rows: Cell[][];

  constructor(axis: Axis, { degrees, minutes, seconds }: Parts, columns: SampleColumn[], rows: Cell[][]) {
    const indexes = [degrees, minutes, seconds].flatMap((column) => column?.index ?? []);
    this.axis = axis;
    this.degrees = degrees;
    this.first = Math.min(...indexes);
    this.last = Math.max(...indexes);
    this.rows = rows;
    this.isSigned = degrees.numbers.some((number) => number < 0);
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
    const rows = this.rows.filter((row) => test(readPart(row[this.degrees.index], {})));
    return rows.flatMap((row) => readHemisphere(row[column.index], this.axis) ?? []);
  }

  private holdsLetters(column: SampleColumn): boolean {
    const { cells, name } = column;
    // Under another name than `hemisphere`, SW is a wind or a part of town.
    const fits = (cell: Cell) => readHemisphere(cell, this.axis) && (name.saysHemisphere || readHemisphere(cell));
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
    if (!sharesCoordinate(this.degrees.name, name) || name.family === 2) return false;
    if (mostly(column.cells, (cell) => readHemisphere(cell, this.axis)) || holdsSigns(column)) return true;
    const isLetter = (cell: Cell) => /^\p{L}$/u.test(String(cell));
    return (name.saysHemisphere || name.saysDirection) && !this.isSigned && column.cells.every(isLetter);
  }

  /** As end_lat_dir is, for start_lat. */
  private isAnothers({ name }: SampleColumn): boolean {
    const { stem } = this.degrees.name;
    return name.family === 0 && name.stem !== "" && stem !== "" && !name.stem.startsWith(stem);
  }
}
