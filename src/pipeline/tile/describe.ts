import { TilestageError } from "../../core/errors.js";
import type { SkipReason } from "../../core/features/batch.js";
import { plural } from "../../core/figures.js";
import { unwrapBox } from "../../core/geometry/antimeridian.js";
import { POINT } from "../../core/geometry/shapes.js";
import type { MapProjection } from "../../core/projection/types.js";
import { addUp } from "../../core/summary/ledger.js";
import { chooseLooks } from "../../core/summary/look/choose.js";
import { commonestShape } from "../../core/summary/look/layers.js";
import type { LayerSummary, SourceLedger, Summary } from "../../core/summary/types.js";
import { judgeShaping, type ShapeReport } from "../../steps/prepare/shape/shaper.js";
import { extentOf, extentOnSquare, statsOf } from "../../steps/summarize/layer.js";
import { MERCATOR_LIMIT } from "../../steps/summarize/view.js";
import type { TileSettings } from "../../steps/tile/settings.js";
import type { LayerConfig } from "../options/config.js";
import { layerOptions, ownOptions, priorityOf, without } from "../options/layer-options.js";
import { shapeFields } from "../options/shape.js";
import { siteSummary } from "../options/site.js";
import type { TileOptions } from "../options/tile-options.js";
import { describeTables } from "./describe-tables.js";
import { idleOptions } from "./idle-options.js";
import type { StoredDataset } from "./ingest.js";
import type { Layer } from "./stored-layers.js";
import type { MapRaster } from "./with-rasters.js";

/** All of the summary that is known before any tile is cut. */
export type Outline = Omit<Summary, "zooms" | "bytes">;

/** From a first view of this zoom, which is about 700 km across, `basemap: "auto"` shows streets. */
const STREETS_ZOOM = 6.3;

/** Rows skipped for these reasons were meant to be. */
const ASKED_FOR: string[] = [
  "filtered out",
  "duplicate",
  "an aggregate",
  "outside the clip box",
  "outside the zooms",
] satisfies SkipReason[];

/** The ledger of every dataset. Throws if rows were lost that must not be. */
export function keepLedger(datasets: StoredDataset[], config: TileOptions): SourceLedger[] {
  const ledger = datasets.map((dataset) =>
    dataset.ledger ? withLostPlaces(dataset.ledger, dataset) : ledgerOf(dataset),
  );
  const nothingUsable = ledger.every(
    ({ kept, skipped }) => kept === 0 && !skipped.some(({ reason }) => ASKED_FOR.includes(reason)),
  );
  for (const [index, { source, layer, skipped }] of ledger.entries()) {
    const lost = skipped.find(({ reason }) => !ASKED_FOR.includes(reason));
    const { fileLayer, tentative } = datasets[index];
    const { strict } = tentative ? ownOptions(config, layer) : layerOptions(config, layer, fileLayer);
    if (!lost || !(nothingUsable || strict)) continue;
    throw new TilestageError("input", {
      file: source,
      place: `row ${lost.rows[0]}`,
      problem: nothingUsable
        ? `No row can be put on the map (${lost.reason}).`
        : `This row, of ${lost.count} like it, would be skipped: ${lost.reason}.`,
      remedy: nothingUsable
        ? "Check that the file holds geometry."
        : "Mend such rows, or turn `strict` off to leave them out.",
    });
  }
  return ledger;
}

function ledgerOf({ label, layer, format, notices, parts }: StoredDataset): SourceLedger {
  const { nonFiniteValues, ...rows } = addUp(parts.map(({ counts }) => counts));
  const nulled = nonFiniteValues > 0 ? [`${nonFiniteValues} NaN or infinite values were left out.`] : [];
  return {
    source: label,
    layer,
    format,
    crs: parts[0]?.crs ?? "",
    ...rows,
    repaired: parts.flatMap(({ layers }) => layers).reduce((sum, { repaired }) => sum + repaired, 0),
    duplicates: parts.reduce((sum, { duplicates }) => sum + duplicates, 0),
    notices: [...new Set([...notices, ...parts.flatMap((part) => part.notices), ...nulled])],
  };
}

/** A table's ledger counts rows, so the boundaries that were left out after matching are told of beside it. */
function withLostPlaces(ledger: SourceLedger, { parts }: StoredDataset): SourceLedger {
  const lost = parts[0]?.counts.skipped.map(
    ({ reason, count }) => `${plural(count, "matched place")} skipped: ${reason}.`,
  );
  return { ...ledger, notices: [...ledger.notices, ...(lost ?? [])] };
}

export function outlineSummary(
  config: TileOptions,
  datasets: StoredDataset[],
  layers: Layer[],
  settings: TileSettings,
  sources: SourceLedger[],
  notices: string[],
  projection: MapProjection | undefined,
  rasters: MapRaster[],
): Outline {
  const { minZoom, maxZoom } = layers.length === 0 && rasters.length > 0 ? zoomsOf(rasters) : settings;
  const clip = config.clip && unwrapBox(config.clip);
  const stats = layers.map(({ parts }) => statsOf(parts.filter(({ isBare }) => !isBare)));
  // The first view fits the data, but the archive reaches as far as its backdrop does.
  const backdrop = layers.flatMap(({ parts }) => parts.filter(({ isBare }) => isBare));
  const summaries = layers.map(({ name, parts }, index): LayerSummary => {
    const blocks = parts.flatMap(({ segments }) => segments.flatMap((segment) => segment.blocks));
    const zooms = blocks.reduce((mask, block) => mask | block.zooms, 0) || (2 << maxZoom) - 1;
    const clusters =
      settings.thinned === "cluster" ||
      (!!settings.layers[index].cluster && blocks.some(({ types }) => types & (1 << POINT)));
    const described = stats[index].summarize(clip);
    return {
      name,
      minZoom: Math.min(maxZoom, Math.max(minZoom, 31 - Math.clz32(zooms & -zooms))),
      maxZoom: Math.max(minZoom, Math.min(maxZoom, 31 - Math.clz32(zooms))),
      ...described,
      clustered: clusters,
      searchFields: layers[index].options.searchFields,
      priority: priorityOf(layers[index].options),
      ...describeTables(layers[index], described.attributes),
    };
  });
  const looks = chooseLooks(
    summaries.map((layer, index) => ({
      ...layer,
      shape: commonestShape(layer.geometries),
      style: layers[index].options,
      look: { formats: Object.assign({}, ...layers[index].tables.map(({ formats }) => formats)) },
    })),
  );
  const split = layers.filter(({ fileLayer }) => fileLayer !== undefined).map(({ name, options }) => [name, options]);
  const limit = projection ? 90 : MERCATOR_LIMIT;
  const shown = [...stats, ...rasters.map(({ places }) => ({ places, features: 1 }))];
  const extent = extentOf(shown, limit, clip);
  const onSquare = projection && {
    ...projection,
    ...extentOnSquare([...layers.map(({ parts }) => parts), ...rasters.map((raster) => [raster])]),
  };
  const hasStreets = !projection && !summaries.some(({ boundaries }) => boundaries) && extent.view.zoom >= STREETS_ZOOM;
  return {
    version: 1,
    title: config.title,
    description: config.description,
    attribution: config.attribution,
    ...extent,
    ...(backdrop.length > 0 && { bounds: extentOf([...shown, statsOf(backdrop)], limit, clip).bounds }),
    projection: onSquare,
    minZoom,
    maxZoom,
    layers: summaries.map((layer, index) => ({ ...layer, look: looks[index] })),
    rasters: rasters.length > 0 ? rasters.map(({ summary }) => summary) : undefined,
    sources: [...sources, ...rasters.flatMap(({ ledger }) => ledger)],
    notices: [
      ...notices,
      ...shapingNotices(config, datasets),
      ...layers.flatMap((layer) => layerNotices(layer, settings)),
      ...idleOptions(config, datasets, layers, summaries),
    ],
    ...siteSummary({ ...config, layers: { ...config.layers, ...Object.fromEntries(split) } }, hasStreets),
  };
}

function zoomsOf(rasters: MapRaster[]) {
  const zooms = rasters.flatMap(({ summary }) => [summary.minZoom, summary.maxZoom]);
  return { minZoom: Math.min(...zooms), maxZoom: Math.max(...zooms) };
}

/** Shaping is judged once for all that the same options shaped, so a file's layers answer for its options together. */
function shapingNotices(config: TileOptions, datasets: StoredDataset[]): string[] {
  const groups = new Map<string, { name: string; options: LayerConfig; reports: ShapeReport[] }>();
  for (const { layer, fileLayer, parts, table } of datasets) {
    for (const { optionsOf, shaping, isBare } of parts.flatMap(({ layers }) => layers)) {
      if (isBare) continue;
      const file = optionsOf === layer ? fileLayer : undefined;
      const shapesItself = Object.keys(shapeFields).some((key) => key in (config.layers?.[optionsOf] ?? {}));
      const name = file !== undefined && !shapesItself ? file : optionsOf;
      const key = JSON.stringify([name, file]);
      if (!groups.has(key))
        groups.set(key, { name, options: without(layerOptions(config, optionsOf, file), table?.shape), reports: [] });
      groups.get(key)!.reports.push(shaping);
    }
  }
  return [...groups.values()].flatMap(({ name, options, reports }) => judgeShaping(name, options, reports));
}

function layerNotices({ name, parts, features }: Layer, { minZoom, maxZoom }: TileSettings): string[] {
  if (features === 0) return [`The layer "${name}" has no features.`];
  const ends = parts
    .flatMap(({ segments }) => segments.flatMap(({ blocks }) => blocks))
    .some(({ zooms }) => zooms < 1 << minZoom);
  return ends || parts.some(({ latestStart }) => latestStart > maxZoom)
    ? [`Some features of the layer "${name}" are in no tile: their zooms lie outside ${minZoom} to ${maxZoom}.`]
    : [];
}
