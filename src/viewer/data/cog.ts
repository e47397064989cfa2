// `tilestage/map/cog`: tiles cut in the browser from a Web Mercator COG, of which only the blocks in view are fetched.
import { METRES_PER_UNIT, WORLD } from "../../core/grid/world.js";
import type { Codecs } from "../../core/raster/blocks.js";
import { affineOf } from "../../core/raster/placement.js";
import { readLevels } from "../../core/raster/tiff.js";
import { codeOf, colorOfCode, TILE_SIZE } from "../../core/raster/values.js";
import { readWindow, type Window } from "../../core/raster/window.js";
import type { RasterSummary } from "../../core/summary/rasters.js";
import { decodeImage, recent } from "./images.js";
import type { RemoteFile } from "./remote-file.js";
import type { GetTile } from "./tileset.js";

const EQUATOR = WORLD * METRES_PER_UNIT;
/** A COG's directories come first, and mostly fit in this. */
const HEAD_BYTES = 16_384;

const CODECS: Codecs = {
  async inflate(bytes) {
    const stream = new Blob([bytes as BlobPart]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Uint8Array(await new Response(stream).arrayBuffer());
  },
  picture: (bytes, type) => decodeImage(bytes as BlobPart, `image/${type}`),
};

export default async function cogTiles({ inPlace, encoding }: RasterSummary, file: RemoteFile): Promise<GetTile> {
  const read = recent(48, async (offset, length) => (await file.read(offset, length)).bytes);
  const head = await read(0, HEAD_BYTES);
  // Copies, because blocks are decoded where they lie.
  const { levels } = await readLevels(async (offset, length) =>
    offset + length <= head.length ? head.slice(offset, offset + length) : (await read(offset, length)).slice(),
  );
  const [west, pixelWidth, , north, , pixelHeight] = (await affineOf(levels[0].image))!;
  const full = levels[0].image;

  return async ([z, x, y]) => {
    const metres = EQUATOR / 2 ** z / TILE_SIZE;
    const level = levels.findLast(({ image }) => (pixelWidth * full.width) / image.width <= 1.01 * metres) ?? levels[0];
    const { width, height } = level.image;
    /** By the tile's column or row: the level's, or -1. */
    const along = (first: number, sign: number, edge: number, extent: number, count: number) =>
      Array.from({ length: TILE_SIZE }, (_, at) => {
        const share = (sign * ((first * TILE_SIZE + at + 0.5) * metres - EQUATOR / 2) - edge) / extent;
        return share >= 0 && share < 1 ? Math.floor(share * count) : -1;
      });
    const columns = along(x, 1, west, pixelWidth * full.width, width);
    const rows = along(y, -1, north, pixelHeight * full.height, height);
    const [across, down] = [columns, rows].map((all) => all.filter((at) => at >= 0));
    if (across.length === 0 || down.length === 0) return null;
    const [left, top] = [Math.min(...across), Math.min(...down)];
    const window: Window = [left, top, Math.max(...across) + 1 - left, Math.max(...down) + 1 - top];
    const pixels = await readWindow(level, inPlace!, window, CODECS);

    const image = new ImageData(TILE_SIZE, TILE_SIZE);
    const colors = new Uint32Array(image.data.buffer);
    for (let at = 0; at < colors.length; at++) {
      const [column, row] = [columns[at % TILE_SIZE], rows[Math.floor(at / TILE_SIZE)]];
      if (column < 0 || row < 0) continue;
      const pixel = pixels[(row - top) * window[2] + column - left];
      colors[at] = encoding ? colorOfCode(codeOf(pixel, encoding)) : pixel;
    }
    return createImageBitmap(image);
  };
}
