import type { Value } from "../../../core/features/batch.js";

/** Text is trimmed, and empty for no value. Only a spreadsheet has numbers and booleans of its own. */
export type Cell = Value;

export interface Row {
  /** The line of a text file on which it starts, or a sheet's row number. From 1. */
  line: number;
  cells: Cell[];
}

const MISSING = /^(?:n\/?a|n\.a\.|nan|null|none|nil|[-+]?inf(?:inity)?|\\N|\.{1,3}|-{1,2}|[–—]|#[A-Z/0]+[!?]?)$/i;

export const isDigit = (code: number) => code >= 48 && code <= 57;

/** Whether text is a usual way to write "no value". It counts as one only where the column is not text. */
export function isMissing(text: string): boolean {
  return text === "" || (text.length <= 9 && !isDigit(text.charCodeAt(0)) && MISSING.test(text));
}

export const isBlank = (cell: Cell | undefined) => typeof cell !== "number" && isMissing(String(cell ?? ""));

/** Users' text for a message: quoted, short, and with control characters escaped. */
export function quote(cell: Cell): string {
  const text = String(cell);
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 39)}…` : text);
}

export function quoteAll(names: Cell[]): string {
  return names.slice(0, 20).map(quote).join(", ") + (names.length > 20 ? ` and ${names.length - 20} more` : "");
}
