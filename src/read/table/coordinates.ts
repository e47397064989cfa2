import type { Cell } from "./cells.js";
import { type DecimalMark, isPlainNumber, parseNumber, toAscii } from "./numbers.js";

export type Axis = "x" | "y";

const PART = String.raw`(\d+(?:[.,]\d+)?)`;
const ANGLE = new RegExp(
  String.raw`^([NSEW])? ?([-+])?${PART}(?:(?: ?(?:°|deg|d|:) ?| )(?:${PART}(?:(?: ?['m:] ?| )(?:${PART} ?"?)?)?)?)? ?([NSEW])?$`,
  "i",
);

/** Degrees, with or without minutes, seconds and a hemisphere, which also tells the axis. */
function parseAngle(text: string): { degrees: number; axis?: Axis } | undefined {
  if (text.length > 64) return undefined;
  const plain = toAscii(
    text
      .replace(/[º˚]/g, "°")
      .replace(/[″”“]|''|′′|’’/g, '"')
      .replace(/[′’‘´]/g, "'"),
  );
  const match = ANGLE.exec(plain.replace(/\s+/g, " "));
  if (!match) return undefined;
  const [, before, sign, ...rest] = match;
  const hemisphere = (before ?? rest.pop())?.toUpperCase();
  const parts = rest.slice(0, 3).flatMap((part) => (part ? Number(part.replace(",", ".")) : []));
  const [degrees, minutes = 0, seconds = 0] = parts;
  const isNegative = hemisphere === "S" || hemisphere === "W";
  if ((before && match[6]) || (sign === "-" && hemisphere && !isNegative)) return undefined;
  if (minutes >= 60 || seconds > 60 || !parts.slice(0, -1).every(Number.isInteger)) return undefined;
  // "683 012" is a number with a space between thousands.
  if (match[4] && /^\d{3}/.test(match[4])) return undefined;
  return {
    degrees: (sign === "-" || isNegative ? -1 : 1) * (degrees + minutes / 60 + seconds / 3600),
    axis: hemisphere ? ("NS".includes(hemisphere) ? "y" : "x") : undefined,
  };
}

/** One coordinate, or NaN. Without a `mark`, a lone point or comma is the decimal mark, as it must be in degrees. */
export function parseCoordinate(cell: Cell | undefined, axis: Axis, mark?: DecimalMark): number {
  if (typeof cell !== "string") return typeof cell === "number" ? cell : NaN;
  if (mark !== "," && isPlainNumber(cell)) return Number(cell);
  // Spreadsheets' accounting formats write -3.7 as (3.7) or 3.7-.
  const debit = /^\(([\d.,]+)\)$|^([\d.,]+)-$/.exec(cell);
  if (debit) return -parseCoordinate(debit[1] ?? debit[2], axis, mark);
  const isComma = /^[^.,]*,[^.,]*$|\..*,|\..*\./.test(cell.slice(0, 64));
  const number = parseNumber(cell, mark ?? (isComma ? "," : "."));
  if (!Number.isNaN(number) || /^[-+]?[\d.,]+$/.test(cell)) return number;
  const angle = parseAngle(cell);
  return angle && (angle.axis ?? axis) === axis ? angle.degrees : NaN;
}

const PAIR_SEPARATORS = [/\s*[;/|]\s*/, /\s*,\s+/, /(?<=[NSEW])[\s,]+/i, /[\s,]+(?=[NSEW])/i, /\s+/, ","];

/** Two coordinates in one cell, as written, and the axis of the first if a hemisphere tells it. */
export function parsePair(cell: Cell | undefined): { first: number; second: number; axis?: Axis } | undefined {
  if (typeof cell !== "string" || cell.length > 128) return undefined;
  const text = cell.replace(/^[([]\s*|\s*[)\]]$/g, "");
  for (const separator of PAIR_SEPARATORS) {
    const halves = text.split(separator);
    const [first, second] = halves.length === 2 ? halves.map(parseAngle) : [];
    if (!first || !second || (first.axis && first.axis === second.axis)) continue;
    return { first: first.degrees, second: second.degrees, axis: first.axis };
  }
  return undefined;
}
