import { leastRank } from "../../../core/geometry/rank-for-zooms.js";
import { type Encoded, encodeTile } from "../draw/encode.js";
import { ENORMOUS } from "../draw/pen.js";
import type { Detail, Drawing, Tile } from "../drawing.js";
import { createThinner } from "./thinner.js";

interface Try {
  encoded: Encoded;
  drawing: Drawing;
  /** The share of the budget that it takes. */
  load: number;
  reduced: boolean;
}

/** A tile of more features than this is sampled first, so that one far over its budget is never drawn in full. */
const SAMPLED_FROM = 20_000;
const SAMPLE_RUNS = 8;
const SAMPLE_RUN = 256;

const CLOSE_ENOUGH = 0.92;
const AIM = 0.97;
const MOST_TRIES = 6;
const SHARE_STEPS = 4096;

/** The tile with all its features if they fit, else with as much of them as does. */
export function fitTile(tile: Tile, all: Drawing): Try {
  const { frame, settings } = tile;
  const count = all.list.length;
  const fine: Detail = { extent: frame.extent, share: 1 };
  let load = count > SAMPLED_FROM ? estimateLoad(tile, all, fine) : 0;
  const tried = load < 1.25 || settings.layers.some((layer) => layer.coalesce);
  if (tried) {
    const whole = attempt(tile, all, fine);
    if (whole.load <= 1) return whole;
    load = whole.load;
  }
  const lighter = withoutOversized(tile, all);
  if (lighter.list.length < count) return { ...fitTile(tile, lighter), reduced: true };
  const reduced = reduce(tile, all, load);
  // The estimate may have been too high, and nothing is given up in a tile that fits.
  const mayFit = !tried && (reduced.load * count) / reduced.drawing.list.length < 1.2;
  const whole = mayFit && reduced.drawing !== all ? attempt(tile, all, fine) : undefined;
  return whole && whole.load <= 1 ? whole : reduced;
}

/** A feature whose attributes alone are over the budget can be in no tile, so nothing else should go for its sake. */
function withoutOversized(tile: Tile, all: Drawing): Drawing {
  const { featureOf, features } = tile.pieces;
  const { maxBytes } = tile.settings;
  const fitsAlone = (piece: number) =>
    encodeTile(tile, { list: Int32Array.of(piece) }, { extent: 16, share: 1 / SHARE_STEPS }).bytes.length <= maxBytes;
  return {
    ...all,
    list: all.list.filter((piece) => features.attributes.sizeOf(featureOf[piece]) < maxBytes || fitsAlone(piece)),
  };
}

function attempt(tile: Tile, drawing: Drawing, detail: Detail, all = drawing): Try {
  const encoded = encodeTile(tile, drawing, detail);
  const load = Math.max(encoded.bytes.length / tile.settings.maxBytes, encoded.features / tile.settings.maxFeatures);
  return { encoded, drawing, load, reduced: drawing !== all || detail.extent < tile.frame.extent || detail.share < 1 };
}

function estimateLoad(tile: Tile, all: Drawing, detail: Detail): number {
  if (tile.settings.maxBytes === Infinity) return all.list.length / tile.settings.maxFeatures;
  const list = new Int32Array(SAMPLE_RUNS * SAMPLE_RUN);
  for (let run = 0; run < SAMPLE_RUNS; run++) {
    const start = Math.floor((run * all.list.length) / SAMPLE_RUNS);
    list.set(all.list.subarray(start, start + SAMPLE_RUN), run * SAMPLE_RUN);
  }
  return (attempt(tile, { ...all, list }, detail).load * all.list.length) / list.length;
}

/**
 * Takes away what will be missed least. Polygons that tile the plane, and a few very detailed shapes, go on a coarser
 * grid, because a missing one would leave a hole. Anything else loses features.
 */
function reduce(tile: Tile, all: Drawing, load: number): Try {
  const { extent } = tile.frame;
  const { thinned, maxFeatures } = tile.settings;
  const count = all.list.length;
  const { tessellated, enormous } = characterOf(tile, all);
  const coarsest = Math.min(extent, Math.max(16, Math.round(extent / (tessellated ? 32 : 8))));
  const coarse: Detail = { extent: enormous > 0 && count <= maxFeatures ? coarsest : extent, share: 1 };

  const coarsen = () => search((units) => attempt(tile, all, { extent: units, share: 1 }), coarsest, extent, load, 0.6);
  const prune = () =>
    search((steps) => attempt(tile, all, { ...coarse, share: steps / SHARE_STEPS }), 1, SHARE_STEPS, load, 1);
  let keep: ReturnType<typeof createThinner> | undefined;
  const thin = (how: typeof thinned, least = 1) => {
    const thinner = (keep ??= createThinner(tile, all, Math.max(1, count / load)));
    return search((kept) => attempt(tile, thinner(kept, how), coarse, all), least, count, load, 1);
  };
  return (
    (tessellated || coarse.extent < extent ? coarsen() : undefined) ??
    (enormous > 0 && enormous <= 64 && count <= maxFeatures ? prune() : undefined) ??
    (thinned === "drop" ? undefined : thin(thinned)) ??
    thin("drop") ??
    attempt(tile, { list: new Int32Array(0) }, coarse, all)
  );
}

/** Whether most polygons share borders, and how many enormous pieces there are if they hold most of the vertices. */
function characterOf({ frame, pieces }: Tile, { list }: Drawing) {
  const { starts, ranks } = pieces.paths;
  const least = leastRank(frame.tolerance / frame.scale);
  let [shared, enormous, theirVertices, otherVertices] = [0, 0, 0, 0];
  for (const piece of list) {
    let vertices = 0;
    for (let i = pieces.pathStarts[piece]; i < pieces.pathStarts[piece + 1]; i++) {
      const path = pieces.pathIds[i];
      for (let vertex = starts[path]; vertex < starts[path + 1]; vertex++) if (ranks[vertex] >= least) vertices++;
    }
    if (vertices > 0) shared += pieces.features.shared[pieces.featureOf[piece]];
    if (vertices > ENORMOUS) enormous++;
    if (vertices > ENORMOUS) theirVertices += vertices;
    else otherVertices += vertices + 4;
  }
  return { tessellated: 2 * shared > list.length, enormous: theirVertices > otherVertices ? enormous : 0 };
}

/**
 * The fullest try that fits, of a whole number from `least` to `most`, in a bounded number of tries. The load at
 * `most` is about `loadAtMost`, and grows roughly as the number to this power.
 */
function search(
  attemptAt: (value: number) => Try,
  least: number,
  most: number,
  loadAtMost: number,
  power: number,
): Try | undefined {
  let best: Try | undefined;
  // The greatest value known to fit, and the least known not to.
  let low = { value: least - 1, load: 0 };
  let high = { value: most + 1, load: 0 };
  let last = { value: most, load: loadAtMost };
  for (
    let tries = 0, sinceFit = 0;
    high.value - low.value > 1 && low.load < CLOSE_ENOUGH && sinceFit <= MOST_TRIES;
    tries++
  ) {
    let value = last.value * (AIM / last.load) ** (1 / power);
    if (low.load > 0 && high.load > 0) {
      const share = Math.log(AIM / low.load) / Math.log(high.load / low.load);
      value = low.value * (high.value / low.value) ** Math.max(0.15, Math.min(0.9, share));
    } else if (!best && tries >= 2) value = tries < MOST_TRIES ? Math.min(value, last.value * 0.8 ** tries) : least;
    value = Math.max(low.value + 1, Math.min(high.value - 1, Math.floor(value)));
    const result = attemptAt(value);
    last = { value, load: result.load };
    if (result.load > 1) high = last;
    else [low, best] = [last, result];
    if (best) sinceFit++;
  }
  return best;
}
