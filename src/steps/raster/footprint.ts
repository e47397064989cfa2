// Where a raster lies on the map, judged from a grid of its pixels.
import { boundsOf, padBounds } from "../../core/geometry/planar/bounds.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { tileId } from "../../core/grid/tile-id.js";
import { TILE_SIZE } from "../../core/raster/values.js";
import type { Mapping } from "./mapping.js";

const LEAST_CELLS = 32;

/** Columns and rows all over a raster, its edges included. */
export function gridOf({ width, height }: Mapping, across = LEAST_CELLS, down = LEAST_CELLS): Float64Array {
  const coords = new Float64Array(2 * (across + 1) * (down + 1));
  for (let row = 0, at = 0; row <= down; row++)
    for (let column = 0; column <= across; column++, at += 2)
      coords.set([(column * width) / across, (row * height) / down], at);
  return coords;
}

/** The zoom, with a fraction, at which a tile's pixel is the shorter side of a typical pixel of the raster. NaN off the map. */
export function zoomOfPixels(mapping: Mapping): number {
  const [here, right, below] = [
    [0, 0],
    [0.5, 0],
    [0, 0.5],
  ].map((step) => mapping.toMap(gridOf(mapping, 8, 8).map((value, at) => value + step[at & 1])));
  const sides: number[] = [];
  for (let at = 0; at < here.length; at += 2) {
    const distance = (other: Float64Array) => Math.hypot(other[at] - here[at], other[at + 1] - here[at + 1]);
    const side = 2 * Math.min(distance(right), distance(below));
    if (side > 0 && Math.abs(here[at + 1] - 0.5) <= 0.5) sides.push(side);
  }
  return -Math.log2(TILE_SIZE * sides.sort((a, b) => a - b)[sides.length >> 1]);
}

/** The ids of the tiles of a zoom that may show some of a raster. */
export function tilesUnder(mapping: Mapping, pixelZoom: number, zoom: number): Set<number> {
  const pixelsInTile = TILE_SIZE * 2 ** (pixelZoom - zoom);
  const [across, down] = [mapping.width, mapping.height].map((size) =>
    Math.max(LEAST_CELLS, Math.ceil((8 * size) / pixelsInTile)),
  );
  const count = 2 ** zoom;
  const nodes = mapping
    .toMap(gridOf(mapping, across, down))
    .map((share) => Math.max(-2, Math.min(count + 2, share * count)));
  const ids = new Set<number>();
  const mark = (box: Bounds) => {
    const [left, top, right, bottom] = box.map(Math.floor);
    for (let y = Math.max(0, top); y <= Math.min(count - 1, bottom); y++)
      for (let x = Math.max(0, left); x <= Math.min(count - 1, right); x++) ids.add(tileId(zoom, x, y));
  };
  for (let row = 0; row < down; row++) {
    for (let column = 0; column < across; column++) {
      const first = row * (across + 1) + column;
      const corners = [first, first + 1, first + across + 1, first + across + 2].map((at) => [
        nodes[2 * at],
        nodes[2 * at + 1],
      ]);
      const box = boundsOf(Float64Array.from(corners.flat()));
      const [width, height] = [box[2] - box[0], box[3] - box[1]];
      // A cell that the map's edge or seam runs through is known only near its corners.
      if (corners.flat().some(Number.isNaN) || width > Math.max(2, count / 4))
        for (const [x, y] of corners) mark(padBounds([x, y, x, y], 1));
      else mark(padBounds(box, Math.max(width, height) / 8));
    }
  }
  return ids;
}
