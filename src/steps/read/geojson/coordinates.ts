import type { BatchBuilder } from "../../../core/features/batch-builder.js";
import { type GeometryType, LINE, POINT, POLYGON } from "../../../core/geometry/shapes.js";
import { CLOSE_ARRAY, COMMA, OPEN_ARRAY, skipSpace } from "../json/bytes.js";
import type { JsonCursor } from "../json/cursor.js";
import { readNumber } from "../json/number.js";

export type Pen = Pick<BatchBuilder, "vertex" | "endRing" | "endPart">;

/** How a geometry type nests its coordinates. Level 0 is a position, level 1 an array of them, and so on. */
export interface Nesting {
  type: GeometryType;
  level: number;
  /** The level at which one array is one point, line or polygon. */
  partLevel: number;
}

const NESTINGS = new Map<string, Nesting>([
  ["Point", { type: POINT, level: 0, partLevel: 0 }],
  ["MultiPoint", { type: POINT, level: 1, partLevel: 0 }],
  ["LineString", { type: LINE, level: 1, partLevel: 1 }],
  ["MultiLineString", { type: LINE, level: 2, partLevel: 1 }],
  ["Polygon", { type: POLYGON, level: 2, partLevel: 2 }],
  ["MultiPolygon", { type: POLYGON, level: 3, partLevel: 2 }],
]);
for (const [name, nesting] of Array.from(NESTINGS)) NESTINGS.set(name.toLowerCase(), nesting);

export function nestingOf(type: string): Nesting | undefined {
  return NESTINGS.get(type) ?? NESTINGS.get(type.toLowerCase());
}

/** Draws the `coordinates` at the cursor. Whatever does not fit the type is drawn as NaN, which skips the row. */
export function drawCoordinates(json: JsonCursor, builder: Pen, nesting: Nesting): void {
  if (json.peek() === OPEN_ARRAY) drawLevel(json, builder, nesting.level, nesting.partLevel);
  else if (json.value() !== null) builder.vertex(NaN, NaN);
}

function drawLevel(json: JsonCursor, builder: Pen, level: number, partLevel: number): void {
  if (json.peek() !== OPEN_ARRAY) {
    json.skip();
    builder.vertex(NaN, NaN);
  } else if (level === 0) {
    if (!drawPositions(json, builder, false)) drawOddPosition(json, builder);
  } else {
    const isPath = level === 1 && partLevel > 0;
    for (let more = json.enter(CLOSE_ARRAY); more; more = json.next(CLOSE_ARRAY)) {
      if (!isPath || !drawPositions(json, builder, true)) drawLevel(json, builder, level - 1, partLevel);
    }
  }
  if (level === partLevel) builder.endPart();
  else if (level === 1) builder.endRing();
}

const position = new Float64Array(3);

/**
 * Draws the position at the cursor, or `many` in a row, stopping before any that is not plain numbers, and says
 * whether it drew one. Most of a file's bytes pass through this loop.
 */
function drawPositions(json: JsonCursor, builder: Pen, many: boolean): boolean {
  const { bytes, at: start } = json;
  const out = position;
  let end = start;
  for (let at = skipSpace(bytes, start); bytes[at] === OPEN_ARRAY; at = skipSpace(bytes, at + 1)) {
    let count = 0;
    do {
      at = readNumber(bytes, skipSpace(bytes, at + 1), out, count < 2 ? count : 2);
      count++;
    } while (at >= 0 && bytes[at] === COMMA);
    if (at < 0 || count < 2 || bytes[(at = skipSpace(bytes, at))] !== CLOSE_ARRAY) break;
    builder.vertex(out[0], out[1]);
    end = ++at;
    if (!many || bytes[at] !== COMMA) break;
  }
  json.at = end;
  return end !== start;
}

/** A position that is empty or short, or holds quoted numbers, nulls or NaN. */
function drawOddPosition(json: JsonCursor, builder: Pen): void {
  const numbers: number[] = [];
  for (let more = json.enter(CLOSE_ARRAY); more; more = json.next(CLOSE_ARRAY)) {
    const value = json.value();
    const numeric = typeof value === "number" || (typeof value === "string" && /^\s*[-+.\d][-+.\de]*\s*$/i.test(value));
    numbers.push(numeric ? Number(value) : NaN);
  }
  if (numbers.length > 0) builder.vertex(numbers[0], numbers[1] ?? NaN);
}
