import type { Cell } from "./cells.js";

const SHOWN = 5;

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
  report({ unit, notices }: { unit: string; notices: string[] }, what: string): void {
    if (this.count === 0) return;
    const more = this.count > SHOWN ? ` and ${this.count - SHOWN} more` : "";
    notices.push(`${what}: ${unit}${this.count > 1 ? "s" : ""} ${this.lines.join(", ")}${more}.`);
  }
}
