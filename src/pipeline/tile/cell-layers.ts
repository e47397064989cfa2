// A layer's H3 cells, as one more layer for each resolution. They are written out, and then read as any source is.
import { join } from "node:path";
import { TilestageError } from "../../core/errors.js";
import type { MapProjection } from "../../core/projection/types.js";
import type { HexagonLevel } from "../../core/summary/types.js";
import { STAGING_NAMES } from "../../steps/hexagons/staged-copies.js";
import { attributesOf, writeCells } from "../../steps/hexagons/write.js";
import { scratchFolder } from "../../steps/read/files.js";
import { groupBy } from "../../steps/read/group-by.js";
import { ByteFile } from "../../steps/stage/spill/byte-file.js";
import { statsOf } from "../../steps/summarize/layer.js";
import { keyOf } from "../cache/digest.js";
import { tableOf } from "../hex/table.js";
import type { TileOptions } from "../options/tile-options.js";
import { hashFiles } from "../run/inputs.js";
import { Phase } from "../run/phase.js";
import type { Run } from "../run/run.js";
import { ingest } from "./ingest.js";
import type { LayerSources } from "./layers.js";
import { gatherLayers, type Layer } from "./stored-layers.js";

export const settingsOf = ({ options: { hexagons } }: Layer) => (typeof hexagons === "object" ? hexagons : {});

/** `resolutions` are by zoom, both rising. */
export async function makeCellLayers(
  run: Run<TileOptions>,
  layer: Layer,
  others: Layer[],
  resolutions: Map<number, number>,
  projection?: MapProjection,
) {
  const planned = Array.from(
    groupBy(resolutions.keys(), (zoom) => resolutions.get(zoom)!),
    ([resolution, zooms]) => {
      return { name: `${layer.name}_h3_${resolution}`, resolution, minZoom: zooms[0], maxZoom: zooms.at(-1)! };
    },
  );
  const clash = others.find(({ name }) => planned.some((level) => level.name === name));
  if (clash) {
    const problem = `Its cells need the name of the layer "${clash.name}".`;
    throw new TilestageError("config", {
      place: `layers.${layer.name}.hexagons`,
      problem,
      remedy: "Rename that layer.",
    });
  }
  const notices: string[] = [];
  const sources = await writeLevels(run, layer, planned, notices);
  // The options of the top level are for the user's features.
  const { workers, clip } = run.options;
  const own = Object.fromEntries(planned.map(({ name, minZoom, maxZoom }) => [name, { minZoom, maxZoom }]));
  const options = { output: "", workers, clip, generateIds: true, layers: own };
  const layers = gatherLayers((await ingest({ ...run, options }, sources, projection)).datasets, options);
  const levels = planned.map((level, at): HexagonLevel => {
    const summary = statsOf(layers[at].parts).summarize();
    // No reader needs a list of indexes.
    summary.attributes[0]?.commonest.splice(3);
    const names = summary.attributes.map(({ name }) => name);
    return { ...level, ...summary, clustered: false, look: { colorBy: coloringOf(layer, names) } };
  });
  return { layers, levels, notices };
}

async function writeLevels(
  run: Run<TileOptions>,
  layer: Layer,
  levels: { name: string; resolution: number }[],
  notices: string[],
): Promise<LayerSources[]> {
  const { shelf, scratch } = run.workspace;
  const { sum: summed = [], mean = [] } = settingsOf(layer);
  const asked = { sum: summed, mean };
  const resolutions = levels.map(({ resolution }) => resolution).reverse();
  const settings = { resolutions, attributes: attributesOf(asked) };
  // All that the tiles show is counted, but for what staging has flagged.
  const rules = { duplicated: STAGING_NAMES.duplicated };
  const phase = new Phase(run, "rank", layer.parts.length, false);
  const tallying = layer.parts.flatMap(({ kept, file }) => {
    if (!kept) return [];
    const batches = kept.batches.map((range) => ({ file, ...range }));
    return phase
      .job("tallyKept", { shelf, key: keyOf(["hexagons", kept.digest, settings]), batches, settings, rules })
      .finally(() => phase.advance(1));
  });
  const table = tableOf(await Promise.all(tallying), resolutions, asked, notices, `layers.${layer.name}.hexagons`);
  const sources: LayerSources[] = [];
  for (const { name, resolution } of levels) {
    const path = join(scratchFolder(scratch), "cells.geojson");
    const own = { ...table, isBrief: true, levels: table.levels.filter((level) => level.resolution === resolution) };
    await writeCells(own, ".geojson", "cells", new ByteFile(path), run.options.signal);
    if (shelf.reuse) await hashFiles(run, [path]);
    sources.push({ name, splits: false, sources: [{ path, label: name, files: [path] }] });
  }
  return sources;
}

function coloringOf(layer: Layer, names: string[]): string {
  const { colorBy, sum: summed = [], mean = [] } = settingsOf(layer);
  if (colorBy !== undefined && !names.includes(colorBy))
    throw new TilestageError("config", {
      place: `layers.${layer.name}.hexagons.colorBy`,
      problem: `The cells have no "${colorBy}".`,
      remedy: `Name one of ${names.slice(1).join(", ")}.`,
    });
  const choices = [
    ...mean.map((name) => `mean_${name}`),
    ...summed.map((name) => `sum_${name}`),
    "coverage_fraction",
    "length_km",
  ];
  return colorBy ?? choices.find((name) => names.includes(name)) ?? "_count";
}
