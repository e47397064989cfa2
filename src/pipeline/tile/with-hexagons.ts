// The layer option `hexagons`: cells at the low zooms, as one more layer in the tiles for each resolution.
import { join } from "node:path";
import { RADIANS } from "../../core/crs/definition.js";
import { TilestageError } from "../../core/errors.js";
import { zoomMask } from "../../core/features/batch.js";
import { sum } from "../../core/figures.js";
import { METRES_PER_UNIT, WORLD } from "../../core/grid/world.js";
import type { MapProjection } from "../../core/projection/types.js";
import type { HexagonLevel } from "../../core/summary/types.js";
import { STAGING_NAMES } from "../../steps/hexagons/staged-copies.js";
import { attributesOf, writeCells } from "../../steps/hexagons/write.js";
import { groupBy } from "../../steps/read/group-by.js";
import { scratchFolder } from "../../steps/read/files.js";
import { ByteFile } from "../../steps/stage/spill/byte-file.js";
import { shapesUnder } from "../../steps/store/spacing.js";
import { extentOf, statsOf } from "../../steps/summarize/layer.js";
import type { LayerSegment, TileSettings } from "../../steps/tile/settings.js";
import { keyOf } from "../cache/digest.js";
import { tableOf } from "../hex/table.js";
import type { TileOptions } from "../options/tile-options.js";
import { hashFiles } from "../run/inputs.js";
import { Phase } from "../run/phase.js";
import type { Run } from "../run/run.js";
import { ingest } from "./ingest.js";
import { lossesAt, spacingOf } from "./last-zoom.js";
import type { LayerSources } from "./layers.js";
import { rankSegments } from "./rank.js";
import { tileSettings } from "./settings.js";
import { gatherLayers, type Layer, segmentsOf } from "./stored-layers.js";

/** A cell's edge at resolution 0, in metres. Each next one is shorter by the root of 7. */
const FIRST_EDGE = 1_281_256;
/** In pixels of a tile of 512: about how long a cell's edge is, and how wide a shape must be to be seen. */
const [EDGE_PIXELS, SEEN_PIXELS] = [5.5, 1];
const SMALL_LAYER = 20_000;

interface Tiling {
  segments: LayerSegment[];
  settings: TileSettings;
}

/** Gives the tiling with the cells in it, and by layer the first zoom of its features and its levels of cells. */
export async function addHexagons(
  run: Run<TileOptions>,
  layers: Layer[],
  tiling: Tiling,
  projection: MapProjection | undefined,
  notices: string[],
) {
  const { options } = run;
  const { minZoom, maxZoom } = tiling.settings;
  const described = new Map<string, { minZoom: number; hexagons: HexagonLevel[] }>();
  const cellLayers: Layer[] = [];
  for (const [index, layer] of layers.entries()) {
    if (!layer.options.hexagons || layer.features === 0) continue;
    const { view } = extentOf([statsOf(layer.parts)], 90);
    const handover = await handoverOf(run, layers, index, tiling, view.zoom);
    const first = Math.max(minZoom, layer.options.minZoom ?? 0);
    if (handover <= first) {
      notices.push(`The layer "${layer.name}" has no hexagons: they need a zoom before its last. Raise \`maxZoom\`.`);
      continue;
    }
    const across =
      projection?.side ?? WORLD * METRES_PER_UNIT * Math.cos(Math.min(80, Math.abs(view.center[1])) * RADIANS);
    const resolutionAt = (zoom: number) =>
      Math.max(
        0,
        Math.min(15, Math.round((2 * Math.log((FIRST_EDGE * 512 * 2 ** zoom) / across / EDGE_PIXELS)) / Math.log(7))),
      );
    const zooms = Array.from({ length: handover - first }, (_, at) => first + at);
    const levels = Array.from(groupBy(zooms, resolutionAt), ([resolution, own]) => {
      return { name: `${layer.name}_h3_${resolution}`, resolution, minZoom: own[0], maxZoom: own.at(-1)! };
    });
    const clash = layers.find(({ name }) => levels.some((level) => level.name === name));
    if (clash)
      throw new TilestageError("config", {
        place: `layers.${layer.name}.hexagons`,
        problem: `Its cells need the name of the layer "${clash.name}".`,
        remedy: "Rename that layer.",
      });

    const sources = await writeLevels(run, layer, levels, notices);
    // The options of the top level are for the user's features.
    const own = Object.fromEntries(levels.map(({ name, minZoom, maxZoom }) => [name, { minZoom, maxZoom }]));
    const plain = {
      ...run,
      options: { output: "", workers: options.workers, clip: options.clip, generateIds: true, layers: own },
    };
    const made = gatherLayers((await ingest(plain, sources, projection)).datasets, plain.options);
    cellLayers.push(...made);
    const hexagons = levels.map((level, at): HexagonLevel => {
      const summary = statsOf(made[at].parts).summarize();
      // No reader needs a list of indexes.
      summary.attributes[0].commonest.splice(3);
      return {
        ...level,
        ...summary,
        clustered: false,
        look: {
          colorBy: coloringOf(
            layer,
            summary.attributes.map(({ name }) => name),
          ),
        },
      };
    });
    described.set(layer.name, { minZoom: handover, hexagons });
  }

  const all = [...layers, ...cellLayers];
  const cells = await rankSegments(
    run,
    segmentsOf(all).filter(({ layer }) => layer >= layers.length),
  );
  const features = tiling.segments.map((segment) =>
    fromZoom(segment, described.get(layers[segment.layer].name)?.minZoom),
  );
  return { segments: [...features, ...cells], settings: tileSettings(options, all, maxZoom), described };
}

const settingsOf = ({ options: { hexagons } }: Layer) => (typeof hexagons === "object" ? hexagons : {});

/** The first zoom past the first view at which none of the layer is thinned, and most of it is larger than a speck. */
async function handoverOf(
  run: Run<TileOptions>,
  layers: Layer[],
  index: number,
  { segments, settings }: Tiling,
  viewZoom: number,
): Promise<number> {
  const layer = layers[index];
  const last = Math.min(settings.maxZoom, layer.options.maxZoom ?? Infinity);
  const asked = settingsOf(layer).maxZoom;
  if (asked !== undefined) return Math.min(last, asked + 1);
  const spacing = spacingOf(layer);
  const own = segments.filter((segment) => segment.layer === index);
  for (let zoom = Math.floor(viewZoom) + 2; zoom < last; zoom++) {
    if (shapesUnder(spacing, SEEN_PIXELS, zoom, 512) > sum(spacing.shapes) / 4) continue;
    if ((await lossesAt(run, own, tileSettings(run.options, layers, zoom))).lost === 0) return zoom;
  }
  return last;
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
  const phase = new Phase(run, "rank", layer.parts.length, layer.features < SMALL_LAYER);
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
    await writeCells(own, ".geojson", "cells", new ByteFile(path));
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

function fromZoom(segment: LayerSegment, firstZoom: number | undefined): LayerSegment {
  if (firstZoom === undefined) return segment;
  const blocks = segment.blocks.map((block) => ({
    ...block,
    zooms: block.zooms & zoomMask(firstZoom),
    digest: `${block.digest}/${firstZoom}`,
  }));
  return { ...segment, blocks, isLimited: true };
}
