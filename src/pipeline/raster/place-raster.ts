// Where a raster layer lies, and at which zooms.
import { TilestageError } from "../../core/errors.js";
import { MAX_ZOOM } from "../../core/features/batch.js";
import { formatCount, sum } from "../../core/figures.js";
import { turnsToward, unwrapBox } from "../../core/geometry/antimeridian.js";
import { boundsOf } from "../../core/geometry/planar/bounds.js";
import type { MapProjection } from "../../core/projection/types.js";
import { TILE_SIZE } from "../../core/raster/values.js";
import type { RasterSettings } from "../../steps/raster/branch.js";
import { gridOf, zoomOfPixels } from "../../steps/raster/footprint.js";
import { type Mapping, openMapping, positionAt } from "../../steps/raster/mapping.js";
import { Places } from "../../steps/summarize/places.js";
import { ownOptions } from "../options/layer-options.js";
import type { TileOptions } from "../options/tile-options.js";
import { type OpenFile, type OpenRaster, pixelsOf } from "./open-rasters.js";

/** A raster whose pixels are this near to a zoom's, in zooms, is not worth four times the tiles. */
const NEAR_ENOUGH = 0.05;
/** The tiles that a last zoom may have: so many, and so many more for each tile's worth of pixels. */
const [FREE_TILES, TILES_PER_TILE] = [20_000, 64];

export interface PlacedRaster extends OpenRaster {
  settings: RasterSettings;
  /** The files that the map reaches, each with the zoom of its pixels. */
  shown: { file: OpenFile; mapping: Mapping; zoom: number }[];
  /** In degrees, and packed as map positions. */
  places: Places;
  reach: Float64Array;
}

/** Each line from a point of a grid to the next is a place, the short way round if the grid `wraps`. The weights add up to 1. */
function placesOf(grids: Float64Array[], wraps: boolean): Places {
  const boxes = grids.flatMap((grid) => {
    const side = Math.sqrt(grid.length / 2);
    return Array.from({ length: side * side }, (_, at) => {
      const ends = [at, (at + 1) % side === 0 ? at : at + 1, at + side < side * side ? at + side : at];
      const near = (x: number) => (wraps ? x + turnsToward(x, grid[2 * at]) : x);
      return boundsOf(Float64Array.from(ends.flatMap((end) => [near(grid[2 * end]), grid[2 * end + 1]])));
    }).filter((_, at) => Number.isFinite(grid[2 * at] + grid[2 * at + 1]));
  });
  const places = new Places();
  for (const box of boxes) places.add(box, 1 / boxes.length);
  return places;
}

export async function placesOnEarth({ files }: OpenRaster): Promise<Places> {
  const mappings = await Promise.all(files.map((file) => openMapping(file)));
  return placesOf(
    mappings.map((mapping) => mapping.toDegrees(gridOf(mapping))),
    true,
  );
}

/** The top level's last zoom takes a raster past its own detail only if it `isAlone` on the map. */
export async function placeRaster(
  raster: OpenRaster & Pick<PlacedRaster, "places">,
  config: TileOptions,
  projection: MapProjection | undefined,
  isAlone: boolean,
): Promise<PlacedRaster> {
  const { description, files, inPlace } = raster;
  const { name, kind, encoding } = description;
  const refuse = (code: "crs" | "config" | "limit", problem: string, remedy: string) =>
    new TilestageError(code, { file: files[0].label, problem, remedy });
  if (inPlace && (projection || config.clip))
    throw refuse(
      "config",
      "A raster that is drawn in place cannot be projected or clipped.",
      "Leave out `raster.inPlace`.",
    );
  const frame = { projection, clip: config.clip && unwrapBox(config.clip) };
  const mappings = await Promise.all(files.map((file) => openMapping(file, frame)));
  const shown = mappings
    .map((mapping, at) => ({ file: files[at], mapping, zoom: zoomOfPixels(mapping) }))
    .filter(({ zoom }) => Number.isFinite(zoom));
  if (shown.length === 0)
    throw refuse(
      "crs",
      "This raster lies outside the map.",
      "Check its coordinate system, or choose a `projection` that reaches it.",
    );

  const own = ownOptions(config, name);
  const finest = shown.reduce((most, { zoom }) => Math.max(most, zoom), 0);
  const detailed = Math.max(0, Math.min(MAX_ZOOM, Math.ceil(finest - NEAR_ENOUGH)));
  const top = typeof config.maxZoom === "number" ? config.maxZoom : undefined;
  const first = own.minZoom ?? config.minZoom ?? 0;
  const maxZoom =
    own.maxZoom ?? (isAlone && top !== undefined ? top : Math.max(first, Math.min(detailed, top ?? detailed)));
  const drawnZoom = Math.max(detailed, maxZoom);
  const tilesAt = (zoomOf: (zoom: number) => number) =>
    sum(shown.map(({ file, zoom }) => (pixelsOf(file) * 4 ** (zoomOf(zoom) - zoom)) / TILE_SIZE ** 2));
  const tiles = Math.round(tilesAt(() => drawnZoom));
  if (config.sizeLimit !== false && tiles > FREE_TILES + TILES_PER_TILE * tilesAt((zoom) => zoom)) {
    const remedy =
      maxZoom > detailed ? `Zoom ${detailed} shows all its pixels.` : "Put coarse and fine files in two layers.";
    throw refuse(
      "limit",
      `At zoom ${drawnZoom}, this raster would make about ${formatCount(tiles)} tiles.`,
      `${remedy} \`sizeLimit: false\` allows it.`,
    );
  }

  const positions = shown.map(({ mapping }) => {
    const grid = mapping.toMap(gridOf(mapping));
    for (let at = 0; at < grid.length; at += 2) grid.set(positionAt(grid[at], grid[at + 1]), at);
    return grid;
  });
  const settings = {
    ...frame,
    kind,
    encoding,
    smooth: !!own.relief,
    minZoom: Math.min(first, maxZoom),
    maxZoom,
    drawnZoom,
  };
  return { ...raster, settings, shown, reach: placesOf(positions, false).pack() };
}
