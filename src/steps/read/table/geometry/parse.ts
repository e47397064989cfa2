import type { Cell } from "../cells.js";
import { type DecimalMark, isPlainNumber, parseNumber, toAscii } from "../numbers.js";
import { type Axis, axisOf, type Hemisphere, isBackwards, readHemisphere } from "./hemispheres.js";

const PART = String.raw`(\d+(?:[.,]\d+|\.(?! ?\d))?|\.\d+)`;
const ANGLE = new RegExp(
  String.raw`^([-+])?${PART}(?:(?: ?(?:°|deg|d|:) ?| )(?:${PART}(?:(?: ?(?:min|['m:]) ?| )(?:${PART} ?(?:"|sec)?)?)?)?)?$`,
  "i",
);

/** An angle's text in plain symbols, and apart from it the hemisphere that stands before or after it. */
export function splitHemisphere(text: string): { angle: string; hemisphere?: Hemisphere } {
  const plain = toAscii(plainSymbols(text.slice(0, 65)))
    .replace(/\s+/g, " ")
    // In 41d15m30s, the s is not south.
    .replace(/(?<=\d ?m ?[\d.,]+ ?)s(?![a-z]{2})/, '"');
  for (const word of [/^\p{L}+\.? ?/u, / ?\p{L}+\.?$/u]) {
    const hemisphere = readHemisphere(word.exec(plain)?.[0]);
    // With a hemisphere, 41-15-30 is no date or range.
    if (hemisphere) return { angle: plain.replace(word, "").replace(/(?<=\d)-(?=\d)/g, " "), hemisphere };
  }
  return { angle: plain };
}

/** Degrees, with or without minutes, seconds and a hemisphere, which also tells the axis. */
function parseAngle(text: string, letterO?: "E" | "W"): { degrees: number; axis?: Axis } | undefined {
  if (text.length > 64) return undefined;
  const { angle, hemisphere: written } = splitHemisphere(text);
  const hemisphere = written === "O" ? letterO : written;
  const match = ANGLE.exec(angle);
  if (!match || (written && !hemisphere)) return undefined;
  const [, sign, ...rest] = match;
  const parts = rest.flatMap((part) => (part ? Number(part.replace(",", ".")) : []));
  const [degrees, minutes = 0, seconds = 0] = parts;
  if (sign === "-" && hemisphere && !isBackwards(hemisphere)) return undefined;
  if (!parts.slice(0, -1).every(Number.isInteger)) return undefined;
  // "683 012" is a number with a space between thousands.
  if (/^\d{3}/.test(rest[1] ?? "")) return undefined;
  const size = addParts(degrees, minutes, seconds);
  if (Number.isNaN(size)) return undefined;
  return { degrees: sign === "-" || isBackwards(hemisphere) ? -size : size, axis: hemisphere && axisOf(hemisphere) };
}

/** NaN if a part is out of range. Rounding leaves 60 seconds in many tables. */
export function addParts(degrees: number, minutes: number, seconds: number): number {
  return minutes >= 60 || seconds > 60 ? NaN : degrees + minutes / 60 + seconds / 3600;
}

/** The many ways of typing degrees, minutes and seconds as °, ' and ". */
export function plainSymbols(text: string): string {
  return text
    .replace(/[º˚]/g, "°")
    .replace(/[″”“]|''|′′|’’/g, '"')
    .replace(/[′’‘´]/g, "'");
}

/** One coordinate, or NaN. Without a `mark`, a lone point or comma is the decimal mark, as it must be in degrees. */
export function parseCoordinate(cell: Cell | undefined, axis?: Axis, mark?: DecimalMark, letterO?: "E" | "W"): number {
  if (typeof cell !== "string") return typeof cell === "number" ? cell : NaN;
  if (mark !== "," && isPlainNumber(cell)) return Number(cell);
  // Spreadsheets' accounting formats write -3.7 as (3.7) or 3.7-.
  const debit = /^\(([\d.,]+)\)$|^([\d.,]+)-$/.exec(cell);
  if (debit) return -parseCoordinate(debit[1] ?? debit[2], axis, mark);
  const isComma = /^[^.,]*,[^.,]*$|\..*,|\..*\./.test(cell.slice(0, 64));
  const number = parseNumber(cell, mark ?? (isComma ? "," : "."));
  if (!Number.isNaN(number) || /^[-+]?[\d.,]+$/.test(cell)) return number;
  const angle = parseAngle(cell, letterO);
  return angle && (!axis || (angle.axis ?? axis) === axis) ? angle.degrees : NaN;
}

/** The number in a cell of degrees, minutes or seconds, whatever symbol follows it. */
export function parsePart(cell: Cell | undefined, axis?: Axis, letterO: "E" | "W" = "E"): number {
  const bare = typeof cell === "string" ? cell.replace(/ ?(?:['"′″’”´]+|(?<=\d)(?:m|s|min|sec)$)/, "") : cell;
  return parseCoordinate(bare, axis, undefined, letterO);
}

const PAIR_SEPARATORS = [/\s*[;/|]\s*/, /\s*,\s+/, /(?<=[NSEW])[\s,]+/i, /[\s,]+(?=[NSEW])/i, /\s+/, ","];

/** As ODK and Kobo write a place: latitude, longitude, altitude and accuracy. */
export const GEOPOINT = /^(-?\d\d?\.\d+) (-?\d{1,3}\.\d+) -?[\d.]+ [\d.]+$/;

/** Two coordinates in one cell, as written, and the axis of the first if a hemisphere tells it. */
export function parsePair(cell: Cell | undefined): { first: number; second: number; axis?: Axis } | undefined {
  if (typeof cell !== "string" || cell.length > 128) return undefined;
  const text = cell.replace(GEOPOINT, "$1 $2").replace(/^[([]\s*|\s*[)\]]$/g, "");
  for (const separator of PAIR_SEPARATORS) {
    const halves = text.split(separator);
    const [first, second] = halves.length === 2 ? halves.map((half) => parseAngle(half)) : [];
    if (!first || !second || (first.axis && first.axis === second.axis)) continue;
    return { first: first.degrees, second: second.degrees, axis: first.axis };
  }
  return undefined;
}
