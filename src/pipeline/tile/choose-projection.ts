// `projection: "auto"`: the data is read once as for Web Mercator, and again only if another projection suits it better.
import { TilestageError } from "../../core/errors.js";
import { sum } from "../../core/figures.js";
import { unwrapBox } from "../../core/geometry/antimeridian.js";
import type { MapProjection } from "../../core/projection/types.js";
import { isOutsideBasemap } from "../../core/summary/site.js";
import { projectionsFor, type Spread } from "../../steps/summarize/projections.js";
import { Places } from "../../steps/summarize/places.js";
import type { TileOptions } from "../options/tile-options.js";
import type { Run } from "../run/run.js";
import { ingest, type StoredDataset } from "./ingest.js";
import type { LayerSources } from "./layers.js";
import { gatherLayers, type Layer } from "./stored-layers.js";

type Ingested = Awaited<ReturnType<typeof ingest>> & { projection?: MapProjection };

/** Reads and stores the sources in the projection that the options name, or that suits them. */
export async function ingestProjected(
  run: Run<TileOptions>,
  sources: LayerSources[],
  rasters?: { spreads: Spread[]; needsMercator: boolean },
): Promise<Ingested> {
  const { options } = run;
  const { projection: name = "mercator", basemap, view } = options;
  const inProjection = async (name: string): Promise<Ingested> => {
    const projection = await (await import("../../core/projection/define.js")).defineProjection(name);
    if (projection) checkFits(options, projection);
    return { ...(await ingest(run, sources, projection)), projection };
  };
  if (name !== "mercator" && name !== "auto") return inProjection(name);
  if (name === "mercator" || isOutsideBasemap(basemap) || view?.globe || rasters?.needsMercator)
    return ingest(run, sources);

  const plain = await ingest(run, sources, "survey");
  const spreads = gatherLayers(plain.datasets, options).map((layer) => spreadOf(layer, options));
  for (const candidate of projectionsFor([...spreads, ...(rasters?.spreads ?? [])])) {
    const tried = await inProjection(candidate);
    // A choice of ours must not cost a row that Mercator would show.
    if (candidate === "equal-earth" || countOutside(tried.datasets) === 0) return tried;
  }
  return plain;
}

function spreadOf({ parts, features }: Layer, { clip }: TileOptions): Spread {
  const shown = parts.filter(({ isBare }) => !isBare);
  const places = new Places();
  for (const { reach } of shown) places.merge(reach!);
  const polygonArea = sum(shown.map(({ stats }) => stats.area)) / features;
  return { places: places.list(clip && unwrapBox(clip)), polygonArea };
}

function countOutside(datasets: StoredDataset[]): number {
  const counts = datasets.flatMap(({ parts }) => parts.filter(({ layers }) => !layers[0].isBare));
  const skipped = counts.flatMap(({ counts: { skipped } }) => skipped);
  return sum(skipped.map(({ reason, count }) => (reason === "outside the map" ? count : 0)));
}

function checkFits({ basemap, view }: TileOptions, { name }: MapProjection): void {
  const outside = isOutsideBasemap(basemap);
  if (!outside && !view?.globe) return;
  throw new TilestageError("config", {
    place: outside ? "basemap" : "view.globe",
    problem: `${outside ? "This basemap is in" : "The globe needs"} Web Mercator, and the projection is ${JSON.stringify(name)}.`,
    remedy: `Set \`projection\` to "mercator", or ${outside ? '`basemap` to "natural-earth" or false' : "leave out `globe`"}.`,
  });
}
