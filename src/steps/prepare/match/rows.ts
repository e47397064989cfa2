import { grow } from "../../../core/bytes/grow.js";
import type { FeatureBatch, Value } from "../../../core/features/batch.js";

/** One column of a whole table, at 8 bytes a row. */
export class TableColumn {
  readonly name: string;
  /** By row: a number, or else a place in `labels`. NaN is no value. */
  cells = new Float64Array(0);
  /** The distinct values, unless all are numbers. */
  labels?: Value[];
  isWhole = true;
  private readonly numbers = new Map<Value, number>();

  constructor(name: string) {
    this.name = name;
  }

  get hasNumbers(): boolean {
    return !this.labels && this.cells.some((cell) => !Number.isNaN(cell));
  }

  valueOf(cell: number): Value | undefined {
    return Number.isNaN(cell) ? undefined : this.labels ? this.labels[cell] : cell;
  }

  /** Sets the rows from `first` on, all of which exist afterwards. */
  fill(first: number, count: number, values: (Value | undefined)[]): void {
    const { length } = this.cells;
    if (first + count > length) (this.cells = grow(this.cells, first + count)).fill(NaN, length);
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (value === undefined || value === "") continue;
      if (!this.labels && typeof value !== "number") {
        this.labels = [];
        this.cells = this.cells.map((cell) => (Number.isNaN(cell) ? cell : this.label(cell)));
      }
      const cell = this.labels ? this.label(value) : (value as number);
      this.cells[first + at] = cell;
      this.isWhole &&= Number.isInteger(cell);
    }
  }

  /** Its distinct cells, or nothing if they are too many. */
  distinct(most = Infinity): number[] | undefined {
    if (this.labels) return this.labels.length > most ? undefined : [...this.labels.keys()];
    const seen = new Set<number>();
    for (const cell of this.cells) if (!Number.isNaN(cell) && seen.add(cell).size > most) return undefined;
    return [...seen];
  }

  private label(value: Value): number {
    let number = this.numbers.get(value);
    if (number === undefined) this.numbers.set(value, (number = this.labels!.push(value) - 1));
    return number;
  }
}

/** The rows of one table, or of several end to end. */
export class Rows {
  count = 0;
  /** By row: its number in its own table, from 0. */
  numbers = new Uint32Array(0);
  private readonly byName = new Map<string, TableColumn>();

  get columns(): TableColumn[] {
    return [...this.byName.values()];
  }

  /** `before` is how many of the table's rows came before the batch's part. */
  add({ count, columns, rows }: FeatureBatch, before: number): void {
    for (const { name } of columns) if (!this.byName.has(name)) this.byName.set(name, new TableColumn(name));
    const given = new Map(columns.map(({ name, values }) => [name, values]));
    for (const column of this.byName.values()) column.fill(this.count, count, given.get(column.name) ?? []);
    this.numbers = grow(this.numbers, this.count + count);
    for (const row of rows) this.numbers[this.count++] = before + row;
  }
}
