import { boxesMeet } from "../../../core/geometry/box.js";
import { POINT } from "../../../core/geometry/shapes.js";
import type { BlockReader } from "../../store/block-reader.js";
import { Head, HEAD_WORDS, MULTIPART, TYPE_SHIFT } from "../../store/segment.js";
import type { Frame } from "../frame.js";
import type { LayerSegment, LayerSettings, Losses, TileSettings } from "../settings.js";
import { Crowding } from "../thin/crowding.js";
import { Cutoff } from "../thin/priority.js";
import { isTiny, SPECK_AREA, SpeckMeter } from "../thin/specks.js";
import { weightOf } from "../thin/weight.js";
import { headMeets, LEAVE, LOAD } from "./load.js";

/** What a tile would hold, learnt from heads alone. */
export interface Survey {
  crowding: Crowding;
  /** By layer: the area of its tiny polygons, in tile units. */
  tinyAreas: Float64Array;
  /** Tiny polygons that are no specks, because they share borders. */
  tinyShared: number;
  /** Whether polygons that share borders are too many to draw one by one, and so may be specks as well. */
  sharedAsSpecks: boolean;
  /** By layer: features of a lower priority cannot be drawn, and are not counted. */
  cutoffs: Float32Array;
}

/** The most features that a tile loads. Far more than can fit, so that the real thinning still has its choice. */
function mostLoaded(settings: TileSettings): number {
  return Math.max(100_000, 1.5 * settings.maxFeatures);
}

/** False where features are merged into others or compared with them, and so must all be seen. */
function dropsSingly({ cluster, coalesce, accumulate, hasPriority }: LayerSettings, frame: Frame): boolean {
  return !cluster && !coalesce && accumulate.length === 0 && !(hasPriority && frame.pointShare < 1);
}

function thinsEarly({ thinning, thinned, layers }: TileSettings, frame: Frame): boolean {
  return thinning === "densest" && thinned === "drop" && layers.every((layer) => dropsSingly(layer, frame));
}

export function surveyTile(
  frame: Frame,
  segments: LayerSegment[],
  reader: BlockReader,
  settings: TileSettings,
  sharedAsSpecks = false,
  cutoffs?: Float32Array,
): Survey {
  const most = mostLoaded(settings);
  const seeks = !cutoffs && most < Infinity && thinsEarly(settings, frame);
  const finders = settings.layers.map(({ hasPriority }) => (seeks && hasPriority ? new Cutoff(most) : undefined));
  const survey = {
    crowding: new Crowding(frame),
    tinyAreas: new Float64Array(settings.layers.length),
    sharedAsSpecks,
    tinyShared: 0,
    cutoffs: cutoffs ?? new Float32Array(settings.layers.length).fill(-Infinity),
  };
  for (const segment of segments) {
    for (const block of segment.blocks) {
      if (!boxesMeet(block, frame)) continue;
      reader.readHeads(segment, block);
      surveyHeads(
        survey,
        frame,
        reader,
        block.features,
        segment.layer,
        settings.layers[segment.layer].specks === "coverage",
        finders[segment.layer],
      );
    }
  }
  if (survey.tinyShared > 0 && survey.crowding.total > most) return surveyTile(frame, segments, reader, settings, true);
  const found = Float32Array.from(finders, (finder) => finder?.settle() ?? -Infinity);
  const cuts = found.some((cutoff) => cutoff > -Infinity);
  return cuts ? surveyTile(frame, segments, reader, settings, sharedAsSpecks, found) : survey;
}

function surveyHeads(
  survey: Survey,
  frame: Frame,
  { words, floats, ranks }: BlockReader,
  count: number,
  layer: number,
  covers: boolean,
  finder?: Cutoff,
): void {
  const { crowding, tinyAreas, sharedAsSpecks } = survey;
  const cutoff = survey.cutoffs[layer];
  for (let index = 0, head = 0; index < count; index++, head += HEAD_WORDS) {
    if (!headMeets(words, head, frame, 1 << frame.z)) continue;
    const type = words[head + Head.zoomsAndType] >>> TYPE_SHIFT;
    if (floats[head + Head.lot] >= frame.pointShare && type === POINT) continue;
    const x = words[head + Head.anchorX];
    const y = words[head + Head.anchorY];
    const tiny = covers && isTiny(type, floats[head + Head.size], words[head + Head.zoomsAndType], frame);
    const speck = tiny && (ranks[index] === 0 || sharedAsSpecks);
    if (!speck && floats[head + Head.priority] < cutoff) continue;
    if (!speck) finder?.add(floats[head + Head.priority]);
    if (tiny && !speck) survey.tinyShared++;
    if (speck && !frame.owns(x, y)) continue;
    const area = floats[head + Head.size] * frame.scale * frame.scale;
    if (speck) tinyAreas[layer] += area;
    crowding.add(layer, x, y, speck ? area / SPECK_AREA : 1);
  }
}

/**
 * Chooses, by their heads, the features that one crowded tile could use, so that it never loads the rest.
 * It makes the same choices that drawing the tile would, earlier.
 */
export class Sieve {
  private readonly frame: Frame;
  private readonly reader: BlockReader;
  private readonly losses: Losses;
  private readonly crowding: Crowding;
  private readonly sharedAsSpecks: boolean;
  /** By layer. */
  private readonly meters: SpeckMeter[];
  private readonly covers: boolean[];
  private readonly cutoffs: Float32Array;
  private readonly drops: boolean[];
  private readonly level: number;
  private readonly threshold: number;

  constructor(frame: Frame, survey: Survey, reader: BlockReader, settings: TileSettings, losses: Losses) {
    const { crowding } = survey;
    this.frame = frame;
    this.reader = reader;
    this.losses = losses;
    this.crowding = crowding;
    this.sharedAsSpecks = survey.sharedAsSpecks;
    this.meters = Array.from(survey.tinyAreas, (area) => new SpeckMeter(area));
    this.covers = settings.layers.map(({ specks }) => specks === "coverage");
    this.drops = settings.layers.map((layer) => dropsSingly(layer, frame));
    this.cutoffs = survey.cutoffs;
    const most = mostLoaded(settings);
    const thins = crowding.total > most && thinsEarly(settings, frame);
    this.level = thins ? crowding.levelFor(most) : 0;
    this.threshold = thins ? crowding.thresholdFor(this.level, most) : Infinity;
  }

  judge(index: number, layer: number): number {
    const { frame, losses, threshold } = this;
    const { words, floats, ranks } = this.reader;
    const head = HEAD_WORDS * index;
    const type = words[head + Head.zoomsAndType] >>> TYPE_SHIFT;
    const size = floats[head + Head.size];
    const x = words[head + Head.anchorX];
    const y = words[head + Head.anchorY];
    const lot = floats[head + Head.lot] / (type === POINT ? frame.pointShare : 1);
    const owned = frame.owns(x, y) ? 1 : 0;
    let verdict = LOAD;
    if (lot >= 1 && this.drops[layer]) {
      losses.byRequest += owned;
      losses.parts += owned * partsOf(words, head);
      return LEAVE;
    }
    if (
      this.covers[layer] &&
      (ranks[index] === 0 || this.sharedAsSpecks) &&
      isTiny(type, size, words[head + Head.zoomsAndType], frame)
    ) {
      verdict = owned && this.meters[layer].take(size * frame.scale * frame.scale);
      if (verdict === 0) {
        losses.specks += owned;
        return LEAVE;
      }
    }
    // Chance decides only among specks, and among features that are as important as the least that is loaded.
    const cutoff = this.cutoffs[layer];
    const priority = verdict === LOAD ? floats[head + Head.priority] : cutoff;
    if (priority > cutoff) return verdict;
    if (priority === cutoff) {
      if (threshold === Infinity) return verdict;
      if (lot * this.crowding.rootAt(this.level, layer, x, y) < threshold * weightOf(type, size, frame)) return verdict;
    }
    losses.overBudget += owned;
    losses.parts += owned * partsOf(words, head);
    return LEAVE;
  }
}

/** A head does not say where a feature's parts are, so the tile that owns the feature counts them all. */
function partsOf(words: Uint32Array, head: number): number {
  const kind = words[head + Head.zoomsAndType];
  return kind & MULTIPART ? words[head + (kind >>> TYPE_SHIFT === POINT ? Head.vertices : Head.paths)] : 0;
}
