import { join } from "node:path";
import { tile } from "tilestage";
import { openArchive } from "./archive.js";
import { ringArea } from "./geos.js";
import { feature, scratchFolder } from "./scratch.js";

/** Tiles features, or the files that `options.files` gives, and opens the result. */
export async function tiled(features, { files, ...options } = {}) {
  const root = scratchFolder(files);
  const result = await tile({ root, input: features, output: "out.pmtiles", cache: false, ...options });
  return { ...result, ...(await openArchive(join(root, "out.pmtiles"))) };
}

/** Degrees of a place on the map as a unit square, from its north-west corner. */
export const degrees = (x, y) => [360 * x - 180, (Math.atan(Math.sinh(Math.PI * (1 - 2 * y))) * 180) / Math.PI];

/** A polygon feature from rings on the unit square. */
export const polygon = (rings, properties) =>
  feature(
    "Polygon",
    rings.map((ring) => [...ring, ring[0]].map((point) => degrees(...point))),
    properties,
  );

export const point = (x, y, properties) => feature("Point", degrees(x, y), properties);

export const square = (x, y, side) => [
  [x, y],
  [x + side, y],
  [x + side, y + side],
  [x, y + side],
];

/** A valid ring of uneven reach round a place. */
export function blob(random, x, y, radius, vertices = 12) {
  return Array.from({ length: vertices }, (_, i) => {
    const angle = ((i + 0.6 * random()) / vertices) * 2 * Math.PI;
    const reach = radius * (0.6 + 0.4 * random());
    return [x + reach * Math.cos(angle), y + reach * Math.sin(angle)];
  });
}

/** Where a decoded feature starts, on the unit square. */
export const placeOf = ({ z, x, y, extent, paths }) => [
  (x + paths[0][0][0] / extent) / 2 ** z,
  (y + paths[0][0][1] / extent) / 2 ** z,
];

/** The area that decoded polygons cover on the unit square, without tiles' buffers. */
export function drawnArea(features) {
  let area = 0;
  for (const { z, extent, paths } of features) {
    for (const ring of paths) area += ringArea(withinTile(ring, extent)) / (extent * 2 ** z) ** 2;
  }
  return area;
}

function withinTile(ring, extent) {
  if (ring.every(([x, y]) => x >= 0 && y >= 0 && x <= extent && y <= extent)) return ring;
  for (const [axis, limit, sign] of [
    [0, 0, 1],
    [1, 0, 1],
    [0, extent, -1],
    [1, extent, -1],
  ]) {
    const depth = (corner) => sign * (corner[axis] - limit);
    ring = ring.flatMap((a, i, all) => {
      const b = all[(i + 1) % all.length];
      const crossing = a.map((value, k) => value + ((b[k] - value) * depth(a)) / (depth(a) - depth(b)));
      return [...(depth(a) >= 0 ? [a] : []), ...(depth(a) * depth(b) < 0 ? [crossing] : [])];
    });
  }
  return ring;
}

/** Cells that tile a square exactly, with winding borders. Rings start anywhere and run either way. */
export function patchwork(random, x, y, side, cells, bends = 12) {
  const step = side / cells;
  const shake = (amount) => (random() - 0.5) * amount * step;
  const corners = Array.from({ length: cells + 1 }, (_, row) =>
    Array.from({ length: cells + 1 }, (_, column) => [x + column * step + shake(0.2), y + row * step + shake(0.2)]),
  );
  const borders = new Map();
  const border = (a, b) => {
    if (borders.has(`${b} ${a}`)) return borders.get(`${b} ${a}`).toReversed();
    const points = Array.from({ length: bends }, (_, i) =>
      a.map((value, k) => value + ((b[k] - value) * (i + 1)) / (bends + 1) + shake((0.5 / bends) * random() ** 2)),
    );
    borders.set(`${a} ${b}`, points);
    return points;
  };
  return Array.from({ length: cells * cells }, (_, cell) => {
    const [row, column] = [Math.floor(cell / cells), cell % cells];
    const around = [
      corners[row][column],
      corners[row][column + 1],
      corners[row + 1][column + 1],
      corners[row + 1][column],
    ];
    const ring = around.flatMap((corner, i) => [corner, ...border(corner, around[(i + 1) % 4])]);
    const start = Math.floor(random() * ring.length);
    const turned = [...ring.slice(start), ...ring.slice(0, start)];
    return polygon([random() < 0.5 ? turned : turned.reverse()], { cell });
  });
}
