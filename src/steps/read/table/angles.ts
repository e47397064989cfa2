import { type Unit, UNITS } from "./angle-units.js";
import type { Axis } from "./axis.js";
import { type Cell, isMissing } from "./cells.js";
import { addParts, parseCoordinate } from "./coordinates.js";
import { type Hemisphere, isBackwards, readHemisphere } from "./hemispheres.js";
import type { DecimalMark } from "./numbers.js";

/** What it takes, besides its own column, to read one coordinate. */
export interface Angle {
  /** Column indexes. */
  minutes?: number;
  seconds?: number;
  hemisphere?: number;
  /** Whether that column has + and -, or 1 and -1, for letters. */
  hasSigns?: boolean;
  /** The hemisphere of every row, from the header or the user. */
  fixed?: Hemisphere;
  letterO?: "E" | "W";
  unit?: Unit;
  /** Whether the user listed the columns, so that nothing is to be added. */
  isListed?: boolean;
}

export const isBlank = (cell: Cell | undefined) => typeof cell !== "number" && isMissing(String(cell ?? ""));

/** The number in a cell of degrees, minutes or seconds, whatever symbol follows it. */
export function readPart(cell: Cell | undefined, { letterO = "E" }: Angle, axis?: Axis): number {
  const bare = typeof cell === "string" ? cell.replace(/ ?(?:['"′″’”´]+|(?<=\d)(?:m|s|min|sec)$)/, "") : cell;
  return parseCoordinate(bare, axis, undefined, letterO);
}

const isNegative = (number: number) => number < 0 || Object.is(number, -0);

function readParts(cells: Cell[], column: number, angle: Angle, axis: Axis): number {
  const [ofMinutes, ofSeconds] = [cells[angle.minutes ?? -1], cells[angle.seconds ?? -1]];
  const degrees = readPart(cells[column], angle, axis);
  const minutes = isBlank(ofMinutes) ? 0 : readPart(ofMinutes, angle, axis);
  const seconds = isBlank(ofSeconds) ? 0 : readPart(ofSeconds, angle, axis);
  // Only the last part can have a fraction, and whole degrees alone are no position.
  if (Number.isInteger(degrees) ? isBlank(ofMinutes) : minutes !== 0 || seconds !== 0) return NaN;
  if (!Number.isInteger(minutes) && seconds !== 0) return NaN;
  // A spreadsheet cannot hold -0, so within a degree of zero the sign moves to the next part.
  if (degrees > 0 && [ofMinutes, ofSeconds].some((cell) => /^[-−]\d/.test(String(cell)))) return NaN;
  const size = addParts(Math.abs(degrees), Math.abs(minutes), Math.abs(seconds));
  return isNegative(degrees) || isNegative(minutes) || isNegative(seconds) ? -size : size;
}

/** A row's coordinate with the sign that its numbers have, or NaN. */
export function readWritten(cells: Cell[], column: number, angle: Angle, axis: Axis, mark?: DecimalMark): number {
  if (angle.minutes !== undefined) return readParts(cells, column, angle, axis);
  const number = parseCoordinate(cells[column], axis, mark, angle.letterO);
  return angle.unit ? Math.sign(number) * UNITS[angle.unit].toDegrees(Math.abs(number)) : number;
}

/** A row's hemisphere, if it has one apart from its numbers. Null if that cannot be read. */
export function hemisphereIn(cells: Cell[], angle: Angle, axis: Axis): Hemisphere | null | undefined {
  if (angle.hemisphere === undefined) return angle.fixed;
  const cell = cells[angle.hemisphere];
  if (angle.hasSigns && /^[-+]?1?$/.test(String(cell ?? ""))) {
    const [backwards, forwards] = axis === "x" ? (["W", "E"] as const) : (["S", "N"] as const);
    return String(cell).startsWith("-") ? backwards : forwards;
  }
  const hemisphere = readHemisphere(cell, axis) ?? (isBlank(cell) ? undefined : null);
  return hemisphere === "O" ? (angle.letterO ?? "O") : hemisphere;
}

/** A row's coordinate, or NaN. */
export function readAngle(cells: Cell[], column: number, angle: Angle, axis: Axis, mark?: DecimalMark): number {
  const written = readWritten(cells, column, angle, axis, mark);
  const hemisphere = hemisphereIn(cells, angle, axis);
  if (hemisphere === undefined) return written;
  if (hemisphere === null) return written < 0 ? written : NaN;
  return isBackwards(hemisphere) ? -Math.abs(written) : written;
}
