import { grow } from "../../../core/bytes/grow.js";
import type { Column, FeatureBatch, Value } from "../../../core/features/batch.js";

const DAY = /^\d{4}-\d\d-\d\d/;

/** One column of a whole table, at 8 bytes a row. */
export class TableColumn {
  readonly name: string;
  /** By row: a number, or else a place in `labels`. NaN is no value. */
  cells = new Float64Array(0);
  /** The distinct values, unless all are numbers. */
  labels?: Value[];
  isWhole = true;
  isCutToDays = false;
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

  /** Keeps only the days of its times, from now on too. */
  cutToDays(): void {
    const times = this.labels!;
    this.numbers.clear();
    Object.assign(this, { labels: [], isCutToDays: true });
    this.cells = this.cells.map((cell) => (Number.isNaN(cell) ? cell : this.label(times[cell])));
  }

  private label(whole: Value): number {
    const value = this.isCutToDays ? String(whole).slice(0, 10) : whole;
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
  /** The columns that had too many texts. */
  readonly leftOut = new Set<string>();
  private readonly byName = new Map<string, TableColumn>();
  private readonly mostTexts: number;

  constructor(mostTexts: number) {
    this.mostTexts = mostTexts;
  }

  get isAbridged(): boolean {
    return this.leftOut.size > 0 || this.columns.some(({ isCutToDays }) => isCutToDays);
  }

  get columns(): TableColumn[] {
    return [...this.byName.values()];
  }

  /** `before` is how many of the table's rows came before the batch's part. Gives the values that it lets go. */
  add({ count, columns, rows }: FeatureBatch, before: number): Pick<Column, "name" | "values">[] {
    const spilled = columns.filter(({ name }) => this.leftOut.has(name));
    for (const { name } of columns)
      if (!this.byName.has(name) && !this.leftOut.has(name)) this.byName.set(name, new TableColumn(name));
    const given = new Map(columns.map(({ name, values }) => [name, values]));
    for (const column of this.byName.values()) column.fill(this.count, count, given.get(column.name) ?? []);
    this.numbers = grow(this.numbers, this.count + count);
    for (const row of rows) this.numbers[this.count++] = before + row;
    for (const column of this.columns) {
      const { name, labels = [] } = column;
      if (labels.length <= this.mostTexts) continue;
      if (!column.isCutToDays && labels.every((label) => DAY.test(String(label)))) column.cutToDays();
      else {
        this.byName.delete(name);
        this.leftOut.add(name);
        spilled.push({ name, values: labels });
      }
    }
    return spilled;
  }
}
