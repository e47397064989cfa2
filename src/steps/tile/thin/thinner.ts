import { POINT, POLYGON } from "../../../core/geometry/shapes.js";
import { sortByKey } from "../../../core/geometry/sort.js";
import type { Drawing, Tile } from "../drawing.js";
import type { TileSettings } from "../settings.js";
import { Crowding } from "./crowding.js";
import { keepOnly } from "./merge.js";
import { byPriority } from "./priority.js";
import { reachOf, weightOf } from "./weight.js";

/** Over this share of its width, a tile's thinning fades to that of a less crowded neighbour. */
const FADE = 1 / 4;
const SIDES = [
  [-1, 0],
  [1, 0],
  [0, -1],
  [0, 1],
];

/**
 * Puts a drawing's pieces in the order in which they give way, and gives a function that keeps any number of them.
 * A piece's score is the least threshold (see Crowding) at which it stays. `expected` is about how many will fit.
 */
export function createThinner(tile: Tile, all: Drawing, expected: number) {
  const { frame, pieces, settings } = tile;
  const { anchors, layers, types, sizes, lots } = pieces.features;
  const { list } = all;
  const byDensity = settings.thinning === "densest";
  const hasPriority = Uint8Array.from(settings.layers, (layer) => Number(!!layer.hasPriority));
  const crowding = tile.crowding ?? crowdingOf(tile, list);
  const level = crowding.levelFor(expected);
  const fades = byDensity && list.some((piece) => types[pieces.featureOf[piece]] !== POLYGON);
  const beyond = fades
    ? SIDES.map(([columns, rows]) => neighbourThreshold(tile.neighbour(columns, rows), crowding, level, expected))
    : [];

  /** A piece stays with a chance of the threshold over this. */
  const resistance = new Float32Array(list.length);
  const scores = new Float32Array(list.length);
  for (let i = 0; i < list.length; i++) {
    const feature = pieces.featureOf[list[i]];
    const type = types[feature];
    const x = anchors[2 * feature];
    const y = anchors[2 * feature + 1];
    const lot = lots[feature] / (type === POINT && !hasPriority[layers[feature]] ? frame.pointShare : 1);
    resistance[i] = byDensity
      ? crowding.rootAt(level, layers[feature], x, y) / weightOf(type, sizes[feature], frame)
      : 1;
    if (settings.thinning === "smallest") scores[i] = (1 + lot / 1024) / (1e-9 + reachOf(type, sizes[feature], frame));
    // Polygons keep their area however they are thinned, so they show no seam.
    else if (!fades || type === POLYGON) scores[i] = lot * resistance[i];
    else
      scores[i] = faded(
        lot * resistance[i],
        (x - frame.originX) / frame.size,
        (y - frame.originY) / frame.size,
        beyond,
      );
  }
  const order = new Int32Array(list.length);
  // Floats that are not negative sort as their bits do.
  sortByKey(new Uint32Array(scores.buffer), list.length, order);
  // A speck stands for its neighbours' area, and not for itself.
  const isItself = (piece: number) => pieces.speckAreas[piece] === 0;
  const ranked = byPriority(tile, list, order, isItself);

  return (count: number, how: TileSettings["thinned"]): Drawing => {
    if (count >= list.length) return all;
    const keeps = new Uint8Array(list.length);
    const grows = how !== "coalesce" && settings.thinning !== "smallest";
    const growth = grows ? new Float32Array(pieces.count).fill(1) : undefined;
    for (let i = 0; i < count; i++) {
      keeps[ranked[i]] = 1;
      const piece = list[ranked[i]];
      // What stays for its importance is no sample of what went.
      if (hasPriority[layers[pieces.featureOf[piece]]] && isItself(piece)) continue;
      if (growth) growth[piece] = Math.max(1, resistance[order[i]] / scores[order[count]] || 1);
    }
    return { ...keepOnly(tile, all, keeps, how), growth };
  };
}

function crowdingOf({ frame, pieces }: Tile, list: Int32Array): Crowding {
  const { anchors, layers } = pieces.features;
  const crowding = new Crowding(frame);
  for (const piece of list) {
    const feature = pieces.featureOf[piece];
    crowding.add(layers[feature], anchors[2 * feature], anchors[2 * feature + 1], 1);
  }
  return crowding;
}

/** About the threshold that a neighbour will reach, if features weigh there what they weigh here. */
function neighbourThreshold(neighbour: Crowding | undefined, own: Crowding, level: number, expected: number): number {
  if (!neighbour || neighbour.total === 0) return 0;
  return Math.min(neighbour.thresholdFor(level, expected), own.thresholdFor(level, Infinity));
}

/**
 * Near an edge, the threshold is a blend `own^(1 - w) × beyond^w`, where w rises to 1 at the edge. This gives the
 * least own threshold at which a score passes the blend, or passes unaided.
 */
function faded(score: number, x: number, y: number, beyond: number[]): number {
  let least = score;
  for (let side = 0; side < 4; side++) {
    const distance = side === 0 ? x : side === 1 ? 1 - x : side === 2 ? y : 1 - y;
    if (distance >= FADE || score >= beyond[side]) continue;
    const own = Math.max(0.02, distance / FADE);
    least = Math.min(least, beyond[side] * (score / beyond[side]) ** (1 / own));
  }
  return least;
}
