// Finds the raster's pixel under each of a tile's. Projecting is slow, so it is done at a few points of each square of
// the tile, and straight lines join them wherever that strays by less than a tenth of a pixel.
import { TILE_SIZE } from "../../core/raster/values.js";
import type { Mapping } from "./mapping.js";

const LARGEST_SQUARE = 128;
/** A square this small is taken to be off the map if all its nine points are. */
const SURELY_OFF = 16;
const MOST_ERROR = 0.1;

/** Draws `count` pixels from place `at` of the tile on. The first is at `column` and `row`, and each next a step further. */
export type DrawRun = (
  at: number,
  count: number,
  column: number,
  row: number,
  columnStep: number,
  rowStep: number,
) => void;

export function warpTile({ toPixels, width, height }: Mapping, [z, x, y]: number[], draw: DrawRun): void {
  const pixel = 1 / TILE_SIZE / 2 ** z;

  /** Three by three points, from the middle of the square's first pixel to that of its last. */
  function pointsOf(left: number, top: number, size: number): Float64Array {
    const points = new Float64Array(18);
    for (let at = 0; at < 9; at++) {
      points[2 * at] = (x * TILE_SIZE + left + 0.5 + ((at % 3) * (size - 1)) / 2) * pixel;
      points[2 * at + 1] = (y * TILE_SIZE + top + 0.5 + (Math.floor(at / 3) * (size - 1)) / 2) * pixel;
    }
    return toPixels(points);
  }

  function visit(left: number, top: number, size: number): void {
    const points = pointsOf(left, top, size);
    const between = (axis: number, across: number, down: number) =>
      (points[axis] * (1 - across) + points[4 + axis] * across) * (1 - down) +
      (points[12 + axis] * (1 - across) + points[16 + axis] * across) * down;
    let error = 0;
    for (let at = 0; at < 18; at++)
      error = Math.max(error, Math.abs(points[at] - between(at & 1, ((at >> 1) % 3) / 2, Math.floor(at / 6) / 2)));
    const isBeside = (axis: number, end: number) => {
      const own = points.filter((_, at) => (at & 1) === axis);
      return Math.max(...own) < -2 * error || Math.min(...own) > end + 2 * error;
    };
    if (isBeside(0, width) || isBeside(1, height)) return;
    if (size === 2) {
      for (const [at, place] of [0, 1, TILE_SIZE, TILE_SIZE + 1].entries()) {
        const point = 4 * (at & 1) + 12 * (at >> 1);
        draw(top * TILE_SIZE + left + place, 1, points[point], points[point + 1], 0, 0);
      }
    } else if (error < MOST_ERROR) {
      for (let row = 0; row < size; row++) {
        const down = row / (size - 1);
        const [column, line] = [between(0, 0, down), between(1, 0, down)];
        const [columnStep, rowStep] = [
          (between(0, 1, down) - column) / (size - 1),
          (between(1, 1, down) - line) / (size - 1),
        ];
        draw((top + row) * TILE_SIZE + left, size, column, line, columnStep, rowStep);
      }
    } else if (size > SURELY_OFF || !points.every(Number.isNaN)) {
      const half = size / 2;
      for (let part = 0; part < 4; part++) visit(left + half * (part & 1), top + half * (part >> 1), half);
    }
  }

  for (let top = 0; top < TILE_SIZE; top += LARGEST_SQUARE)
    for (let left = 0; left < TILE_SIZE; left += LARGEST_SQUARE) visit(left, top, LARGEST_SQUARE);
}
