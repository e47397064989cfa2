import { type EncodedLayer, MalformedTile, strictly } from "../../core/mvt/layer.js";
import { splitLayers } from "../../core/mvt/read.js";
import { type Compression, compressionOf, decompress } from "./decompress.js";
import { damaged } from "./reader.js";

/** The layers of a tile as it is stored, compressed or not. */
export function layersIn(stored: Uint8Array, stated?: Compression): EncodedLayer[] {
  return splitLayers(strictly(() => decompress(stored, compressionOf(stored, stated))));
}

/** Runs `read`, and words a malformed tile for users. */
export function inTile<Result>(file: string, tile: readonly number[], read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof MalformedTile)) throw error;
    throw damaged(file, `This is not a sound vector tile (${error.message}).`, `tile ${tile.join("/")}`);
  }
}
