// Rasters in a map: each has an archive of its own, which is the map's if there is nothing else on it.
import { unwrapBox } from "../../core/geometry/antimeridian.js";
import type { MapProjection } from "../../core/projection/types.js";
import type { RasterSummary } from "../../core/summary/rasters.js";
import type { SourceLedger } from "../../core/summary/types.js";
import { orNotice } from "../../steps/read/unused.js";
import type { Spread } from "../../steps/summarize/projections.js";
import { boundsOf } from "../../steps/summarize/view.js";
import type { TileOptions } from "../options/tile-options.js";
import { drawRaster } from "../raster/draw-raster.js";
import { openRasters, type RasterSources } from "../raster/open-rasters.js";
import { type PlacedRaster, placeRaster, placesOnEarth } from "../raster/place-raster.js";
import type { Run } from "../run/run.js";
import type { PlacedSection } from "./pyramid.js";

export interface MapRaster extends Pick<PlacedRaster, "places" | "reach"> {
  /** Without what only its archive can tell. */
  summary: RasterSummary;
  ledger: SourceLedger[];
  /** Gives nothing where it is another shard's to draw. */
  draw(): Promise<PlacedSection[]>;
}

/** Gives what the choice of a projection needs, and a function for once that is made. */
export async function prepareRasters(run: Run<TileOptions>, layers: RasterSources[], notices: string[]) {
  const { options } = run;
  const clip = options.clip && unwrapBox(options.clip);
  const opened = await Promise.all(
    (await openRasters(run, layers, notices)).map(async (raster) => ({
      ...raster,
      places: await placesOnEarth(raster),
    })),
  );
  // Readers compare the areas of values, as they do those of regions.
  const spreads = opened.map(({ places, description }): Spread => ({
    places: places.list(clip),
    polygonArea: description.encoding ? Infinity : 0,
  }));

  async function place(projection: MapProjection | undefined, vectorNames: string[]): Promise<MapRaster[]> {
    const placed: PlacedRaster[] = [];
    for (const raster of opened) {
      // The names of a file's tables are only known once it is read.
      if (vectorNames.includes(raster.description.name)) raster.description.name = raster.files[0]?.label ?? "raster";
      const placing = placeRaster(raster, options, projection, vectorNames.length === 0 && opened.length === 1);
      const one = await orNotice(placing, raster.tentative, `The raster "${raster.description.name}"`, notices);
      if (one) placed.push(one);
    }
    // Of rasters that nobody put in order, a wide one would hide a small one.
    const sizeOf = ({ places }: PlacedRaster) => {
      const [west, south, east, north] = boundsOf(places.list(), 90);
      return (east - west) * (north - south);
    };
    const isFree = ({ tentative, description }: PlacedRaster) =>
      tentative && !Object.hasOwn(options.layers ?? {}, description.name);
    const ordered = [
      ...placed.filter((raster) => !isFree(raster)),
      ...placed.filter(isFree).sort((a, b) => sizeOf(b) - sizeOf(a)),
    ];
    const { index = 1, count = 1 } = options.shard ?? {};
    return ordered.map((raster, at) => {
      const { description, inPlace, places, reach, settings } = raster;
      const { minZoom, maxZoom } = settings;
      const isOurs = !inPlace && at % count === index - 1;
      return {
        places,
        reach,
        summary: {
          ...description,
          minZoom,
          maxZoom,
          bounds: boundsOf(places.list(clip), 90),
          tiles: 0,
          bytes: 0,
          inPlace,
        },
        ledger: ledgerOf(raster),
        draw: async () =>
          isOurs ? (await drawRaster(run, raster)).map((section) => ({ ...section, raster: at })) : [],
      };
    });
  }

  return { spreads, needsMercator: opened.some(({ inPlace }) => inPlace), place };
}

/** A file counts as one row. */
function ledgerOf({ files, shown, description }: PlacedRaster): SourceLedger[] {
  const reached = new Set(shown.map(({ file }) => file));
  return files.map((file) => ({
    source: file.label,
    layer: description.name,
    format: file.format,
    crs: file.crsName,
    read: 1,
    kept: Number(reached.has(file)),
    skipped: reached.has(file) ? [] : [{ reason: "outside the map", count: 1, rows: [] }],
    repaired: 0,
    duplicates: 0,
    notices: file.notices,
  }));
}
