import type { Point } from "../../core/projection/types.js";
import { TILE_SIZE, valueOf } from "../../core/raster/values.js";
import { type Dataset, EQUATOR_METRES, type RasterLayer, toWorld } from "./dataset.js";
import { absoluteUrl } from "./fetch.js";
import { decodeImage, recent } from "./images.js";
import { serveToMap } from "./protocol.js";
import { RemoteFile } from "./remote-file.js";
import { shade } from "./shade.js";
import { type GetTile, openArchive, type Tileset } from "./tileset.js";

export type RasterTiles = ReturnType<typeof openRasterTiles>;

/** A raster's own archive opens when its first tile is asked for, so the rest of the map never waits for it. */
export function openRasterTiles(
  { raster, style }: RasterLayer,
  { projection }: Dataset,
  main: Tileset,
  mainUrl: string,
  lifetime: AbortSignal,
) {
  const { path, inPlace, minZoom, maxZoom, encoding } = raster;
  const url = raster.url
    ? absoluteUrl(raster.url)
    : path && absoluteUrl(path.split("/").map(encodeURIComponent).join("/"), mainUrl);
  let opening: Promise<GetTile> | undefined;
  const open = async () =>
    inPlace
      ? (await import("tilestage/map/cog")).default(raster, new RemoteFile(inPlace.url, lifetime))
      : (url ? await openArchive(url, lifetime) : main).getTile;
  const getTile: GetTile = async (...tile) => {
    opening ??= open();
    return (await opening.catch((error) => Promise.reject(((opening = undefined), error))))(...tile);
  };
  const pixelsOf = recent(6, async (...tile: number[]) => {
    const data = await getTile(tile, lifetime);
    return data && decodeImage(data);
  });

  /** Of the pixel at a map position, in the tiles of a zoom. Nothing where there is no data. */
  async function valueAt(position: Point, zoom: number): Promise<number | undefined> {
    const z = Math.min(zoom, maxZoom);
    const [x, y] = toWorld(...position).map((share) => Math.floor((share - Math.floor(share)) * TILE_SIZE * 2 ** z));
    const pixels = z >= minZoom && (await pixelsOf(z, Math.floor(x / TILE_SIZE), Math.floor(y / TILE_SIZE)));
    const at = 4 * ((y % TILE_SIZE) * TILE_SIZE + (x % TILE_SIZE));
    return pixels && pixels[at + 3]
      ? valueOf(65536 * pixels[at] + 256 * pixels[at + 1] + pixels[at + 2], encoding!)
      : undefined;
  }

  async function getShade([z, x, y]: number[], signal: AbortSignal) {
    const data = await getTile([z, x, y], signal);
    const across = projection?.side ?? EQUATOR_METRES / Math.cosh(Math.PI * (1 - (2 * y + 1) / 2 ** z));
    // From afar, true slopes are too gentle to see.
    const stress = 2 ** (0.35 * Math.max(0, 13 - z));
    return (
      data &&
      createImageBitmap(shade(await decodeImage(data), (stress * encoding!.blueFactor * TILE_SIZE * 2 ** z) / across))
    );
  }

  const pyramidOf = (get: GetTile) => ({
    tiles: [`${serveToMap(get, lifetime)}/{z}/{x}/{y}`],
    tileSize: TILE_SIZE,
    minzoom: minZoom,
    maxzoom: maxZoom,
  });
  const source = encoding
    ? ({ type: "raster-dem", encoding: "custom", ...encoding, ...pyramidOf(getTile) } as const)
    : ({ type: "raster", ...pyramidOf(getTile) } as const);
  return {
    source,
    shading: encoding && style.relief && ({ type: "raster", ...pyramidOf(getShade) } as const),
    valueAt,
  };
}
