import { type Cell, isBlank } from "../cells.js";
import type { DecimalMark } from "../numbers.js";
import type { Angle, GeometryColumns, PointColumns } from "./columns.js";
import { type Hemisphere, isBackwards, readHemisphere, SIDES } from "./hemispheres.js";
import { addParts, parseCoordinate, parsePair, parsePart } from "./parse.js";
import { UNITS } from "./units.js";

export const lacksGeometry = (cells: Cell[], { columns }: GeometryColumns) =>
  columns.some((column) => isBlank(cells[column]));

/** A row's point. NaN where it cannot be read. */
export function pointOf(cells: Cell[], place: PointColumns): [x: number, y: number] {
  if (place.form === "xy")
    return [readAngle(cells, place.angles[0], place.mark), readAngle(cells, place.angles[1], place.mark)];
  const pair = parsePair(cells[place.columns[0]]);
  if (!pair) return [NaN, NaN];
  return (pair.axis ?? place.first) === "x" ? [pair.first, pair.second] : [pair.second, pair.first];
}

function readAngle(cells: Cell[], angle: Angle, mark?: DecimalMark): number {
  const written = readWritten(cells, angle, mark);
  const hemisphere = hemisphereIn(cells, angle);
  if (hemisphere === null) return written < 0 ? written : NaN;
  return isBackwards(hemisphere) ? -Math.abs(written) : written;
}

/** A row's coordinate with the sign that its numbers have, or NaN. */
export function readWritten(cells: Cell[], angle: Angle, mark?: DecimalMark): number {
  if (angle.minutes !== undefined) return readParts(cells, angle);
  const number = parseCoordinate(cells[angle.column], angle.axis, mark, angle.letterO);
  return angle.unit ? Math.sign(number) * UNITS[angle.unit].toDegrees(Math.abs(number)) : number;
}

const isNegative = (number: number) => number < 0 || Object.is(number, -0);

function readParts(cells: Cell[], angle: Angle): number {
  const { axis, letterO } = angle;
  const [ofMinutes, ofSeconds] = [cells[angle.minutes ?? -1], cells[angle.seconds ?? -1]];
  const degrees = parsePart(cells[angle.column], axis, letterO);
  const minutes = isBlank(ofMinutes) ? 0 : parsePart(ofMinutes, axis, letterO);
  const seconds = isBlank(ofSeconds) ? 0 : parsePart(ofSeconds, axis, letterO);
  // Only the last part can have a fraction, and whole degrees alone are no position.
  if (Number.isInteger(degrees) ? isBlank(ofMinutes) : minutes !== 0 || seconds !== 0) return NaN;
  if (!Number.isInteger(minutes) && seconds !== 0) return NaN;
  // A spreadsheet cannot hold -0, so within a degree of zero the sign moves to the next part.
  if (degrees > 0 && [ofMinutes, ofSeconds].some((cell) => /^[-−]\d/.test(String(cell)))) return NaN;
  const size = addParts(Math.abs(degrees), Math.abs(minutes), Math.abs(seconds));
  return isNegative(degrees) || isNegative(minutes) || isNegative(seconds) ? -size : size;
}

/** A row's hemisphere, if it has one apart from its numbers. Null if that cannot be read. */
export function hemisphereIn(cells: Cell[], angle: Angle): Hemisphere | null | undefined {
  if (angle.hemisphere === undefined) return angle.fixed;
  const cell = cells[angle.hemisphere];
  if (angle.hasSigns && /^[-+]?1?$/.test(String(cell ?? "")))
    return SIDES[angle.axis][String(cell).startsWith("-") ? "backwards" : "forwards"];
  const hemisphere = readHemisphere(cell, angle.axis) ?? (isBlank(cell) ? undefined : null);
  return hemisphere === "O" ? (angle.letterO ?? "O") : hemisphere;
}
