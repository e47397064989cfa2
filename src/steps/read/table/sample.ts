import { type AngleName, readAngleName } from "./angle-names.js";
import { type Cell, isMissing } from "./cells.js";
import { readPart } from "./angles.js";

/** One column of a table's first rows. What its cells hold is worked out only if it is asked for. */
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

  get numbers(): number[] {
    return (this.parsed ??= this.cells.map((cell) => readPart(cell, {})).filter(Number.isFinite));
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
