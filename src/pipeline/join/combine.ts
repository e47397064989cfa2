import { gzipTile } from "../../core/bytes/deflate/gzip-tile.js";
import { tileAt } from "../../core/grid/tile-id.js";
import { decodeShape, encodeShape } from "../../core/mvt/geometry.js";
import type { EncodedLayer, TileLayer } from "../../core/mvt/layer.js";
import { decodeLayer } from "../../core/mvt/read.js";
import { encodeLayers } from "../../core/mvt/write.js";
import { compressionOf, decompress } from "../../steps/archive/decompress.js";
import { inTile, layersIn } from "../../steps/archive/read-tile.js";
import type { TileRun, Tileset } from "../../steps/archive/reader.js";
import type { Stretch } from "./align.js";
import type { Catalog } from "./describe.js";
import type { Editor } from "./edit.js";
import type { LayersRun } from "./overzoom.js";

export interface Combining {
  inputs: Tileset[];
  /** By input: see `Catalog.trusts`. */
  trusted: boolean[];
  editor: Editor;
  catalog: Catalog;
  compression: "gzip" | "none";
}

/** A layer of one input, as the output wants it. It has `stored` while that is still true, and `decoded` once needed. */
interface Share {
  label: string;
  stored?: EncodedLayer;
  decoded?: TileLayer;
}

/** The output's tile, as it is stored; empty if it has no features. Whatever did not change is copied. */
export function combine({ tileId, runLength, parts }: Stretch<TileRun | LayersRun>, context: Combining): Uint8Array {
  const { inputs, trusted, editor, catalog, compression } = context;
  const [{ stream: first, run: firstRun }] = parts;
  const copy = parts.length === 1 && "bytes" in firstRun ? firstRun.bytes : undefined;
  const fits = copy && compressionOf(copy, inputs[first].compression) === compression;
  if (fits && trusted[first]) return copy;

  const tile = tileAt(tileId);
  const shares = new Map<string, Share[]>();
  let untouched = true;
  for (const { stream, run } of parts) {
    const { label, compression: stated } = inputs[stream];
    inTile(label, tile, () => {
      for (const layer of "bytes" in run ? layersIn(run.bytes, stated) : run.layers) {
        catalog.inputLayers.add(layer.name);
        const name = editor.nameOf(layer.name);
        const share = name === undefined ? undefined : shareOf(layer, name);
        untouched &&= Boolean(share?.stored) && !shares.has(name!);
        if (share) shares.set(name!, [...(shares.get(name!) ?? []), { label, ...share }]);
      }
    });
  }

  function shareOf(layer: EncodedLayer | TileLayer, name: string): Omit<Share, "label"> | undefined {
    const stored = "bytes" in layer && name === layer.name ? layer : undefined;
    if (stored && catalog.knows(name)) return { stored };
    const original = "bytes" in layer ? decodeLayer(layer) : layer;
    const decoded = editor.edit(original, name, tile[0]);
    if (decoded.features.length === 0) return undefined;
    if (!catalog.knows(name)) catalog.censusOf(name).add(decoded, tile[0], runLength);
    return { decoded, stored: decoded.features === original.features ? stored : undefined };
  }

  if (shares.size === 0) return new Uint8Array();
  if (fits && untouched) return copy;
  const plain =
    copy && untouched
      ? decompress(copy, compressionOf(copy, inputs[first].compression))
      : encodeLayers(Array.from(shares.values(), (list) => mergeShares(list, tile)));
  return compression === "gzip" ? gzipTile(plain).slice() : plain;
}

/** Layers of one name become one, on the finest of their grids. */
function mergeShares(shares: Share[], tile: number[]): EncodedLayer | TileLayer {
  if (shares.length === 1) return shares[0].stored ?? shares[0].decoded!;
  const layers = shares.map(({ label, stored, decoded }) => decoded ?? inTile(label, tile, () => decodeLayer(stored!)));
  const extent = Math.max(...layers.map((layer) => layer.extent));
  const version = Math.max(...layers.map((layer) => layer.version));
  const features = layers.flatMap((layer, share) => {
    if (layer.extent === extent && layer.version === version) return layer.features;
    return layer.features.flatMap((feature) => {
      const shape = inTile(shares[share].label, tile, () => decodeShape(feature));
      return encodeShape(shape, extent / layer.extent).map((geometry) => ({ ...feature, geometry }));
    });
  });
  return { name: layers[0].name, version, extent, features };
}
