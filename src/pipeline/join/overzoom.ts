import { ACROSS, type Box, relate, WITHIN } from "../../core/geometry/box.js";
import { clipPath, framing } from "../../core/geometry/clip.js";
import { ANCHOR } from "../../core/geometry/rank-for-zooms.js";
import { RankedPaths } from "../../core/geometry/ranked-paths.js";
import { type GeometryType, POLYGON } from "../../core/geometry/shapes.js";
import { firstTileId, tileAt } from "../../core/grid/tile-id.js";
import { decodeShape, encodeShape, type Shape } from "../../core/mvt/geometry.js";
import type { TileFeature, TileLayer } from "../../core/mvt/layer.js";
import { decodeLayer } from "../../core/mvt/read.js";
import { inTile, layersIn } from "../../steps/archive/read-tile.js";
import type { Tileset, TileSpan } from "../../steps/archive/reader.js";

export interface LayersRun extends TileSpan {
  layers: TileLayer[];
}

/** What is left of a feature, in the units of the stored tile. */
interface Piece extends Shape {
  layer: TileLayer;
  feature: TileFeature;
}

/** The tiles of a zoom past the tileset's last, cut from those of the last. `buffer` is in 256ths of a tile. */
export function* overzoom(tileset: Tileset, zoom: number, buffer: number): Iterable<LayersRun> {
  const paths = new RankedPaths();
  const last = tileset.maxZoom;

  /** `distance` counts along the Hilbert curve, on which a tile's children are 4d to 4d + 3. */
  function* descend(pieces: Piece[], z: number, distance: number): Iterable<LayersRun> {
    const [, x, y] = tileAt(firstTileId(z) + distance);
    const across = 2 ** (z - last);
    const boxOf = ({ extent }: TileLayer, margin: number): Box => {
      const size = extent / across;
      const [left, top] = [(x % across) * size, (y % across) * size];
      const reach = (size * margin) / 256;
      return { left: left - reach, top: top - reach, right: left + size + reach, bottom: top + size + reach };
    };
    const before = paths.count;
    const kept: Piece[] = [];
    let covered = true;
    for (const piece of pieces) {
      const box = boxOf(piece.layer, buffer);
      const part = clipPiece(piece, box);
      if (part.to === part.from) continue;
      kept.push(part);
      covered &&= part.type === POLYGON && part.to === part.from + 1 && framing(paths, part.from, box) !== 0;
    }
    if (kept.length > 0 && (z === zoom || covered)) {
      // Every tile inside one that is wholly covered looks the same.
      const runLength = 4 ** (zoom - z);
      const layers = encodePieces(kept, across, (layer) => boxOf(layer, 0));
      yield { tileId: firstTileId(zoom) + distance * runLength, runLength, layers };
    } else if (kept.length > 0) {
      for (let child = 0; child < 4; child++) yield* descend(kept, z + 1, 4 * distance + child);
    }
    paths.truncate(before);
  }

  for (const { tileId, runLength, bytes } of tileset.tilesAt(last)) {
    paths.truncate(0);
    const pieces = inTile(tileset.label, tileAt(tileId), () =>
      layersIn(bytes, tileset.compression)
        .map(decodeLayer)
        .flatMap((layer) => layer.features.map((feature) => ({ ...decodeShape(feature, paths), layer, feature }))),
    );
    for (let step = 0; step < runLength; step++) yield* descend(pieces, last, tileId + step - firstTileId(last));
  }
}

function clipPiece(piece: Piece, box: Box): Piece {
  const { paths } = piece;
  let whole = piece.from;
  while (whole < piece.to && relate(paths.boxes, 4 * whole, box) === WITHIN) whole++;
  if (whole === piece.to) return piece;
  const from = paths.count;
  for (let path = piece.from; path < piece.to; path++) {
    const relation = relate(paths.boxes, 4 * path, box);
    if (relation === ACROSS) clipPath(paths, path, piece.type as GeometryType, box);
    if (relation !== WITHIN) continue;
    for (let at = 2 * paths.starts[path]; at < 2 * paths.starts[path + 1]; at += 2) {
      paths.add(paths.coords[at], paths.coords[at + 1], ANCHOR);
    }
    paths.end(1);
  }
  return { ...piece, from, to: paths.count };
}

function encodePieces(pieces: Piece[], scale: number, boxOf: (layer: TileLayer) => Box) {
  const layers = new Map<TileLayer, TileLayer>();
  for (const piece of pieces) {
    const { left, top } = boxOf(piece.layer);
    for (const geometry of encodeShape(piece, scale, left, top)) {
      if (!layers.has(piece.layer)) layers.set(piece.layer, { ...piece.layer, version: 2, features: [] });
      layers.get(piece.layer)!.features.push({ ...piece.feature, geometry });
    }
  }
  return [...layers.values()];
}
