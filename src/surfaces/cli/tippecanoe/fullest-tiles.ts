import { grow } from "../../../core/bytes/grow.js";
import { MAX_ZOOM } from "../../../core/features/batch.js";
import { POINT } from "../../../core/geometry/shapes.js";
import { firstTileId, tileId } from "../../../core/grid/tile-id.js";
import { readSources, type SourceOptions } from "../../../pipeline/inspect/read-sources.js";

const ACROSS = 2 ** MAX_ZOOM;

/** By zoom: how many points the fullest tile holds. */
export async function countFullestTiles(patterns: string[], options: SourceOptions): Promise<number[]> {
  let places = new Float64Array(1024);
  let count = 0;
  const cell = (share: number) => Math.min(ACROSS - 1, Math.max(0, Math.floor(share * ACROSS)));
  await readSources(
    patterns,
    options,
    (_, { types, partStarts, ringStarts, vertexStarts, coords, count: features }) => {
      places = grow(places, count + features);
      for (let feature = 0; feature < features; feature++) {
        if (types[feature] !== POINT) continue;
        const at = 2 * vertexStarts[ringStarts[partStarts[feature]]];
        const x = coords[at] / 360 + 0.5;
        const y = 0.5 - Math.asinh(Math.tan((coords[at + 1] * Math.PI) / 180)) / (2 * Math.PI);
        places[count++] = tileId(MAX_ZOOM, cell(x - Math.floor(x)), cell(y)) - firstTileId(MAX_ZOOM);
      }
    },
  );
  // Along the Hilbert curve, the points of any tile stand together.
  places = places.subarray(0, count).sort();
  return Array.from({ length: MAX_ZOOM + 1 }, (_, z) => {
    const cells = 4 ** (MAX_ZOOM - z);
    let fullest = 0;
    for (let first = 0, next = 0; next < count; next++) {
      if (Math.floor(places[next] / cells) !== Math.floor(places[first] / cells)) first = next;
      fullest = Math.max(fullest, next - first + 1);
    }
    return fullest;
  });
}
