import type { Cell } from "./cells.js";

const SHOWN = 5;

/** Where to tell the user about a table. */
export interface Report {
  label: string;
  /** What a row's place is called. */
  unit: "line" | "row" | "feature";
  notices: string[];
}

export const atRow = ({ label, unit }: Report, line: number) => ({ file: label, place: `${unit} ${line}` });

/** Rows that have something in common, with the first few places at which to find them. */
export class Tally {
  count = 0;
  example: Cell = "";
  readonly lines: number[] = [];

  add(line: number, example: Cell = ""): void {
    if (this.count++ === 0) this.example = example;
    if (this.lines.length < SHOWN) this.lines.push(line);
  }

  /** Adds "`what`: lines 3, 8." to the notices, if there are such rows. */
  report({ unit, notices }: Report, what: string): void {
    if (this.count === 0) return;
    const more = this.count > SHOWN ? ` and ${this.count - SHOWN} more` : "";
    notices.push(`${what}: ${unit}${this.count > 1 ? "s" : ""} ${this.lines.join(", ")}${more}.`);
  }
}
