import { TilestageError } from "../../errors.js";
import { POINT } from "../../geometry/shapes.js";
import type { Bounds } from "../../geometry/shapes.js";
import type { SkipReason } from "../../read/batch.js";
import { judgeShaping } from "../../stage/shape/index.js";
import { extentOf, LayerStats } from "../../summary/layer.js";
import { addUp } from "../../summary/ledger.js";
import type { LayerSummary, SourceLedger, Summary } from "../../summary/types.js";
import type { TileSettings } from "../../tile/settings.js";
import { siteSummary, styledAttributes } from "../options/site.js";
import type { TileOptions } from "../tile-options.js";
import type { StoredDataset } from "./ingest.js";
import { layerOptions } from "./layers.js";
import type { Layer } from "./stored-layers.js";

/** All of the summary that is known before any tile is cut. */
export type Outline = Omit<Summary, "zooms" | "bytes">;

/** Rows skipped for these reasons were meant to be. */
const ASKED_FOR: string[] = [
  "filtered out",
  "duplicate",
  "outside the clip box",
  "outside the zooms",
] satisfies SkipReason[];

/** The ledger of every dataset. Throws if rows were lost that must not be. */
export function keepLedger(datasets: StoredDataset[], config: TileOptions): SourceLedger[] {
  const ledger = datasets.map(({ label, layer, format, notices, parts }): SourceLedger => {
    const stored = parts.map(({ description }) => description);
    const { nonFiniteValues, ...rows } = addUp(stored.map(({ counts }) => counts));
    const nulled = nonFiniteValues > 0 ? [`${nonFiniteValues} NaN or infinite values were left out.`] : [];
    return {
      source: label,
      layer,
      format,
      crs: stored[0]?.crs ?? "",
      ...rows,
      repaired: stored.flatMap(({ layers }) => layers).reduce((sum, { repaired }) => sum + repaired, 0),
      duplicates: stored.reduce((sum, { duplicates }) => sum + duplicates, 0),
      notices: [...new Set([...notices, ...stored.flatMap((part) => part.notices), ...nulled])],
    };
  });
  const nothingUsable = ledger.every(
    ({ kept, skipped }) => kept === 0 && !skipped.some(({ reason }) => ASKED_FOR.includes(reason)),
  );
  for (const { source, layer, skipped } of ledger) {
    const lost = skipped.find(({ reason }) => !ASKED_FOR.includes(reason));
    if (!lost || !(nothingUsable || layerOptions(config, layer).strict)) continue;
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

export function outlineSummary(
  config: TileOptions,
  layers: Layer[],
  settings: TileSettings,
  sources: SourceLedger[],
  notices: string[],
): Outline {
  const { minZoom, maxZoom } = settings;
  const stats = layers.map(({ parts }) => {
    const total = new LayerStats();
    for (const part of parts) total.add(part.stats);
    return total;
  });
  const summaries = layers.map(({ name, parts }, index): LayerSummary => {
    const blocks = parts.flatMap(({ segments }) => segments.flatMap((segment) => segment.blocks));
    const zooms = blocks.reduce((mask, block) => mask | block.zooms, 0) || (2 << maxZoom) - 1;
    const summary = stats[index].summarize();
    const clusters =
      settings.thinned === "cluster" ||
      (!!settings.layers[index].cluster && blocks.some(({ types }) => types & (1 << POINT)));
    return {
      name,
      minZoom: Math.min(maxZoom, Math.max(minZoom, 31 - Math.clz32(zooms & -zooms))),
      maxZoom: Math.max(minZoom, Math.min(maxZoom, 31 - Math.clz32(zooms))),
      ...summary,
      bounds: within(summary.bounds, config.clip),
      clustered: clusters,
      searchFields: layers[index].options.searchFields,
    };
  });
  const { bounds, view } = extentOf(stats);
  const viewBounds = within(view.bounds, config.clip);
  return {
    version: 1,
    title: config.title,
    description: config.description,
    attribution: config.attribution,
    bounds: within(bounds, config.clip),
    view: config.clip
      ? {
          ...view,
          bounds: viewBounds,
          center: [(viewBounds[0] + viewBounds[2]) / 2, (viewBounds[1] + viewBounds[3]) / 2],
        }
      : view,
    minZoom,
    maxZoom,
    layers: summaries,
    sources,
    notices: [...notices, ...layers.flatMap((layer, index) => layerNotices(layer, summaries[index], settings))],
    ...siteSummary(config),
  };
}

function within(bounds: Bounds, clip: Bounds | undefined): Bounds {
  if (!clip) return bounds;
  const cut = bounds.map((edge, side) =>
    side < 2 ? Math.max(edge, clip[side]) : Math.min(edge, clip[side]),
  ) as Bounds;
  return cut[0] < cut[2] && cut[1] < cut[3] ? cut : bounds;
}

function layerNotices(
  { name, options, parts, features }: Layer,
  { attributes }: LayerSummary,
  { minZoom, maxZoom }: TileSettings,
): string[] {
  const notices = judgeShaping(
    name,
    options,
    parts.map(({ shaping }) => shaping),
  );
  if (features === 0) return [...notices, `The layer "${name}" has no features.`];
  const ends = parts
    .flatMap(({ segments }) => segments.flatMap(({ blocks }) => blocks))
    .some(({ zooms }) => zooms < 1 << minZoom);
  if (ends || parts.some(({ latestStart }) => latestStart > maxZoom)) {
    notices.push(
      `Some features of the layer "${name}" are in no tile: their zooms lie outside ${minZoom} to ${maxZoom}.`,
    );
  }
  const used = {
    ...styledAttributes(options),
    searchFields: options.searchFields ?? [],
    accumulate: Object.keys(options.accumulate ?? {}),
    orderBy: [options.orderBy ?? []].flat().map((key) => (typeof key === "string" ? key : key.attribute)),
  };
  for (const [option, names] of Object.entries(used)) {
    for (const missing of names.filter((wanted) => !attributes.some((attribute) => attribute.name === wanted))) {
      notices.push(`\`${option}\` names "${missing}", which no feature of the layer "${name}" has.`);
    }
  }
  return notices;
}
