import { type Cell, isMissing } from "../cells.js";
import type { TableOptions } from "../options.js";
import { AXES, readHemisphere } from "./hemispheres.js";
import { type AngleName, isBare, LON_LAT, readAngleName, X_Y } from "./names.js";
import { parsePart } from "./parse.js";

/** A table's first rows, by which its columns are judged. */
export type Sample = ReturnType<typeof takeSample>;

export function takeSample(names: string[], rows: Cell[][], { isProjected }: TableOptions) {
  const columns = names.map((name, index) => new SampleColumn(name, index, rows));
  nameBareDegrees(columns);
  return { columns, rows, isProjected };
}

/** In `Deg, Min, NS, Deg, Min, EW`, the order of the hemispheres tells which degrees are which. */
function nameBareDegrees(columns: SampleColumn[]): void {
  const degrees = columns.filter(({ name }) => name.part === "degrees" && name.isSure && isBare(name));
  if (degrees.length !== 2 || columns.some(({ name }) => name.family === LON_LAT || name.family === X_Y)) return;
  if (!degrees.every(({ index }) => columns[index + 1]?.name.part === "minutes")) return;
  const axes = columns.flatMap(({ cells, name }) =>
    AXES.filter((axis) => (name.saysHemisphere || isBare(name)) && mostly(cells, (cell) => readHemisphere(cell, axis))),
  );
  if (axes.length === 2 && axes[0] !== axes[1])
    degrees.forEach(({ name }, at) => Object.assign(name, { axis: axes[at], family: LON_LAT, stem: "" }));
}

/** One column of a sample. What its cells hold is worked out only if it is asked for. */
export class SampleColumn {
  readonly index: number;
  readonly header: string;
  readonly name: AngleName;
  private readonly rows: Cell[][];
  private filled?: Cell[];
  private parsed?: number[];

  constructor(header: string, index: number, rows: Cell[][]) {
    this.index = index;
    this.header = header;
    this.name = readAngleName(header);
    this.rows = rows;
  }

  get cells(): Cell[] {
    return (this.filled ??= this.rows.map((row) => row[this.index] ?? "").filter((cell) => !isMissing(String(cell))));
  }

  get texts(): string[] {
    return this.cells.map(String);
  }

  get numbers(): number[] {
    return (this.parsed ??= this.cells.map((cell) => parsePart(cell)).filter(Number.isFinite));
  }

  /** Whether nothing speaks against its being degrees that minutes are added to. */
  get mayBeWholeDegrees(): boolean {
    return this.cells.length === 0 || this.holdsWholeDegrees;
  }

  get holdsWholeDegrees(): boolean {
    return mostly(this.numbers, (number) => Number.isInteger(number) && Math.abs(number) <= 360);
  }

  get holdsSixtieths(): boolean {
    return mostly(this.numbers, (number) => Math.abs(number) <= 60);
  }

  /** Zeros are left out, since a receiver writes them until it has a fix. */
  get passesDegrees(): boolean {
    return mostly(this.numbers.filter(Boolean), (number) => Math.abs(number) > 360);
  }
}

export function mostly<Item>(items: Item[], test: (item: Item) => unknown): boolean {
  return items.length > 0 && items.filter(test).length >= items.length / 2;
}

export function holdsNumbers(rows: Cell[][], columns: number[], digits = /\p{Nd}/u): boolean {
  return rows.some((row) => columns.every((column) => digits.test(String(row[column]))));
}
