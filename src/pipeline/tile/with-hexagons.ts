// The layer option `hexagons`: which zooms have cells in place of features, and of which resolution.
import { RADIANS } from "../../core/crs/definition.js";
import { zoomMask } from "../../core/features/batch.js";
import { sum } from "../../core/figures.js";
import { METRES_PER_UNIT, WORLD } from "../../core/grid/world.js";
import type { MapProjection } from "../../core/projection/types.js";
import type { HexagonLevel } from "../../core/summary/types.js";
import { cellsOver, edgeOf } from "../../steps/hexagons/cells.js";
import { shapesUnder } from "../../steps/store/spacing.js";
import { extentOf, statsOf } from "../../steps/summarize/layer.js";
import type { LayerSegment, TileSettings } from "../../steps/tile/settings.js";
import type { TileOptions } from "../options/tile-options.js";
import type { Run } from "../run/run.js";
import { makeCellLayers, settingsOf } from "./cell-layers.js";
import { lossesAt, spacingOf } from "./last-zoom.js";
import { rankSegments } from "./rank.js";
import { tileSettings } from "./settings.js";
import { type Layer, segmentsOf } from "./stored-layers.js";

/** The most cells of one resolution that large features may come to. Small ones have one or two each, at any. */
const MOST_CELLS = 200_000;
/** In pixels of a tile of 512: the least that a cell's edge is, and that a shape is wide if it can be seen. */
const [EDGE_PIXELS, SEEN_PIXELS] = [3.4, 1];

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
  const described = new Map<string, { minZoom: number; hexagons: HexagonLevel[] }>();
  const all = [...layers];
  const segments: LayerSegment[][] = [];
  for (const [index, layer] of layers.entries()) {
    if (!layer.options.hexagons || layer.features === 0) continue;
    const { view } = extentOf([statsOf(layer.parts)], 90);
    const resolve = createResolver(layer, view.center[1], projection);
    const handover = await handoverOf(run, layers, index, tiling, view.zoom, (zoom) => resolve(zoom).isCapped);
    const first = Math.max(tiling.settings.minZoom, layer.options.minZoom ?? 0);
    if (handover <= first) {
      notices.push(`The layer "${layer.name}" has no hexagons: they need a zoom before its last. Raise \`maxZoom\`.`);
      continue;
    }
    const zooms = Array.from({ length: handover - first }, (_, at) => first + at);
    const cells = await cellsThatFit(
      run,
      layer,
      all,
      new Map(zooms.map((zoom) => [zoom, resolve(zoom).resolution])),
      projection,
    );
    all.push(...cells.layers);
    segments.push(cells.segments);
    notices.push(...cells.notices);
    described.set(layer.name, { minZoom: handover, hexagons: cells.levels });
  }
  const features = tiling.segments.map((segment) =>
    fromZoom(segment, described.get(layers[segment.layer].name)?.minZoom),
  );
  return {
    segments: features.concat(...segments),
    settings: tileSettings(run.options, all, tiling.settings.maxZoom),
    described,
  };
}

/** Gives the resolution for a zoom, and whether one that is finer would suit it, but make too many cells. */
function createResolver(layer: Layer, latitude: number, projection?: MapProjection) {
  const across = projection?.side ?? WORLD * METRES_PER_UNIT * Math.cos(Math.min(80, Math.abs(latitude)) * RADIANS);
  const [area, length] = (["area", "length"] as const).map((key) => sum(layer.parts.map(({ stats }) => stats[key])));
  const finestThat = (fits: (resolution: number) => boolean) =>
    Math.max(0, Array.from({ length: 16 }, (_, at) => fits(at)).lastIndexOf(true));
  const affordable = finestThat((resolution) => cellsOver({ area, length }, resolution) <= MOST_CELLS);
  return (zoom: number) => {
    const seen = finestThat((resolution) => (edgeOf(resolution) * 512 * 2 ** zoom) / across >= EDGE_PIXELS);
    return { resolution: Math.min(seen, affordable), isCapped: seen > affordable };
  };
}

/** A thinned tile would have holes, so a zoom whose cells pass the budget gets coarser ones. */
async function cellsThatFit(
  run: Run<TileOptions>,
  layer: Layer,
  before: Layer[],
  resolutions: Map<number, number>,
  projection?: MapProjection,
) {
  const cells = await makeCellLayers(run, layer, before, resolutions, projection);
  const all = [...before, ...cells.layers];
  const segments = await rankSegments(
    run,
    segmentsOf(all).filter((segment) => segment.layer >= before.length),
  );
  const coarser = new Map(resolutions);
  for (const [zoom, resolution] of resolutions) {
    if (resolution === 0 || (await lossesAt(run, segments, tileSettings(run.options, all, zoom))).lost === 0) continue;
    for (const [other, own] of coarser) if (other <= zoom) coarser.set(other, Math.min(own, resolution - 1));
  }
  if (sum([...coarser.values()]) === sum([...resolutions.values()])) return { ...cells, segments };
  return cellsThatFit(run, layer, before, coarser, projection);
}

/** The first zoom past the first view at which none of the layer is thinned, and most of it is larger than a speck or cells can show no more. */
async function handoverOf(
  run: Run<TileOptions>,
  layers: Layer[],
  index: number,
  { segments, settings }: Tiling,
  viewZoom: number,
  isCapped: (zoom: number) => boolean,
): Promise<number> {
  const layer = layers[index];
  const last = Math.min(settings.maxZoom, layer.options.maxZoom ?? Infinity);
  const asked = settingsOf(layer).maxZoom;
  if (asked !== undefined) return Math.min(last, asked + 1);
  const spacing = spacingOf(layer);
  const own = segments.filter((segment) => segment.layer === index);
  for (let zoom = Math.floor(viewZoom) + 2; zoom < last; zoom++) {
    if (!isCapped(zoom) && shapesUnder(spacing, SEEN_PIXELS, zoom, 512) > sum(spacing.shapes) / 4) continue;
    if ((await lossesAt(run, own, tileSettings(run.options, layers, zoom))).lost === 0) return zoom;
  }
  return last;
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
