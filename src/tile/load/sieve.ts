import { boxesMeet } from "../../geometry/box.js";
import { POINT } from "../../geometry/shapes.js";
import type { BlockReader } from "../../store/block-reader.js";
import { Head, HEAD_WORDS, TYPE_SHIFT } from "../../store/segment.js";
import type { Frame } from "../frame.js";
import type { LayerSegment, Losses, TileSettings } from "../settings.js";
import { Crowding } from "../thin/crowding.js";
import { isTiny, SPECK_AREA, SpeckMeter } from "../thin/specks.js";
import { weightOf } from "../thin/weight.js";
import { headMeets, LEAVE, LOAD } from "./load.js";

/** What a tile would hold, learnt from heads alone. */
export interface Survey {
  crowding: Crowding;
  /** By layer: the area of its tiny polygons, in tile units. */
  tinyAreas: number[];
  /** Whether polygons that share borders are too many to draw one by one, and so may be specks as well. */
  sharedAsSpecks: boolean;
}

/** The most features that a tile loads. Far more than can fit, so that the real thinning still has its choice. */
function mostLoaded(settings: TileSettings): number {
  return Math.max(100_000, 1.5 * settings.maxFeatures);
}

export function surveyTile(
  frame: Frame,
  segments: LayerSegment[],
  reader: BlockReader,
  settings: TileSettings,
  sharedAsSpecks = false,
): Survey {
  const crowding = new Crowding(frame);
  const tinyAreas = settings.layers.map(() => 0);
  let tinyShared = 0;
  for (const segment of segments) {
    const layer = settings.layers[segment.layer];
    for (const block of segment.blocks) {
      if (!boxesMeet(block, frame)) continue;
      reader.readHeads(segment, block);
      const { words, floats, ranks } = reader;
      let tinyArea = 0;
      for (let index = 0, head = 0; index < block.features; index++, head += HEAD_WORDS) {
        if (!headMeets(words, head, frame, 1 << frame.z)) continue;
        const type = words[head + Head.zoomsAndType] >>> TYPE_SHIFT;
        if (type === POINT && floats[head + Head.lot] >= frame.pointShare) continue;
        const x = words[head + Head.anchorX];
        const y = words[head + Head.anchorY];
        const tiny = isTiny(type, floats[head + Head.size], words[head + Head.zoomsAndType], frame, layer);
        if (!tiny || (ranks[index] === 1 && !sharedAsSpecks)) {
          if (tiny) tinyShared++;
          crowding.add(segment.layer, x, y, 1);
        } else if (frame.owns(x, y)) {
          const area = floats[head + Head.size] * frame.scale * frame.scale;
          tinyArea += area;
          crowding.add(segment.layer, x, y, area / SPECK_AREA);
        }
      }
      tinyAreas[segment.layer] += tinyArea;
    }
  }
  const tooMany = tinyShared > 0 && crowding.total > mostLoaded(settings);
  return tooMany ? surveyTile(frame, segments, reader, settings, true) : { crowding, tinyAreas, sharedAsSpecks };
}

/**
 * Chooses, by their heads, the features that one crowded tile could use, so that it never loads the rest.
 * It makes the same choices that drawing the tile would, earlier.
 */
export function createSieve(frame: Frame, survey: Survey, reader: BlockReader, settings: TileSettings, losses: Losses) {
  const { crowding, sharedAsSpecks } = survey;
  const meters = survey.tinyAreas.map((area) => new SpeckMeter(area));
  // Features that are merged into others must all be seen.
  const drops = settings.layers.map((layer) => !layer.cluster && !layer.coalesce && layer.accumulate.length === 0);
  const most = mostLoaded(settings);
  const thins =
    crowding.total > most && settings.thinning === "densest" && settings.thinned === "drop" && drops.every(Boolean);
  const level = thins ? crowding.levelFor(most) : 0;
  const threshold = thins ? crowding.thresholdFor(level, most) : Infinity;

  return (index: number, layer: number): number => {
    const { words, floats, ranks } = reader;
    const head = HEAD_WORDS * index;
    const type = words[head + Head.zoomsAndType] >>> TYPE_SHIFT;
    const size = floats[head + Head.size];
    const x = words[head + Head.anchorX];
    const y = words[head + Head.anchorY];
    const lot = floats[head + Head.lot] / (type === POINT ? frame.pointShare : 1);
    const owned = frame.owns(x, y) ? 1 : 0;
    let verdict = LOAD;
    if (lot >= 1 && drops[layer]) {
      losses.byRequest += owned;
      return LEAVE;
    }
    if (
      (ranks[index] === 0 || sharedAsSpecks) &&
      isTiny(type, size, words[head + Head.zoomsAndType], frame, settings.layers[layer])
    ) {
      verdict = owned && meters[layer].take(size * frame.scale * frame.scale);
      if (verdict === 0) {
        losses.specks += owned;
        return LEAVE;
      }
    }
    if (!thins || lot * crowding.rootAt(level, layer, x, y) < threshold * weightOf(type, size, frame)) return verdict;
    losses.overBudget += owned;
    return LEAVE;
  };
}
