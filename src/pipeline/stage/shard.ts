import { boundsMeet, padBounds, shiftBounds } from "../../core/geometry/planar/bounds.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { matrixBounds, tileAt, tileBounds, TileKeys } from "../../core/grid/tile-matrix-sets/matrix.js";
import { splitPlane } from "../../steps/stage/share.js";
import { digestOf } from "../cache/digest.js";
import { stampsOf } from "../run/inputs.js";
import type { ShardEntry } from "./metadata.js";
import { judgeLoaded } from "./neighbors.js";
import type { Stager } from "./stager.js";
import { tilesOf } from "./write-tiles.js";

/** About how many places stand for the data when it is divided. */
const SAMPLES = 50_000;

export const shardFolderName = ({ index, count }: { index: number; count: number }) => `shard-${index}-of-${count}`;

/**
 * Loads and judges one shard's share. Every shard cuts the ground into the same boxes of whole tiles, from a survey of
 * the sources, and takes its own: shards never talk to each other. For the neighbor method it also reads a margin, and
 * reads again with a wider one if a chain of matches runs out of it.
 */
export async function loadShard(
  stager: Stager,
  { index, count }: { index: number; count: number },
): Promise<ShardEntry> {
  const { settings, sources } = stager;
  const { tms, period, method } = settings;
  const [coarsest, matrix] = [tms.matrices[0], tms.matrices.at(-1)!];
  const mostSamples = Math.max(4, Math.ceil(SAMPLES / Math.max(sources.length, 8)));
  const surveys = await Promise.all(
    sources.map(async (source) => {
      const datasets = await stager.readerOf(source).open();
      return Promise.all(datasets.map((dataset) => stager.job("surveyDataset", { dataset, settings, mostSamples })));
    }),
  );
  const samples = surveys.flat().flatMap((survey) =>
    survey.samples.map(({ x, y, weight }) => {
      const [left, bottom] = tileBounds(matrix, tileAt(matrix, x, y));
      return { x: left, y: bottom, weight };
    }),
  );
  const shares = splitPlane(samples, count);
  const share = shares[index - 1];
  const stated = new Map(sources.map((source, at) => [source, surveys[at].map((survey) => survey.stated)]));
  const keys = new TileKeys(tms.matrices);
  const extent = matrixBounds(matrix);

  // A tile that is larger than those that the cuts follow can reach beyond the share that holds its middle.
  const widest = Math.max(tms.matrices.length > 1 ? 1 : 0, ...(matrix.merged ?? []).map((rows) => rows.columns));
  const needed = padBounds(share, widest * coarsest.width, tms.matrices.length > 1 ? Math.abs(coarsest.height) : 0);
  let margin = Math.max(matrix.width, Math.abs(matrix.height)) / (method?.name === "neighbor" ? 8 : 1e6);
  for (;;) {
    const seen = padBounds(needed, margin);
    const boxes = period ? [seen, ...[period, -period].map((shift) => roundTheWorld(seen, shift))] : [seen];
    const isOurs = ({ reach }: { reach: Bounds }) =>
      reach[0] > reach[2] ? index === 1 : boxes.some((box) => boundsMeet(reach, box));
    const ours = sources.filter((_, source) =>
      surveys[source].length > 0 ? surveys[source].some(isOurs) : index === 1,
    );
    await stager.load(ours, { share, interest: { boxes, extent }, stated });
    const tiles = new Set([...stager.loaded.values()].flatMap(tilesOf));
    const short = await judgeLoaded(
      stager,
      Array.from(tiles, (key) => keys.boundsOf(key)),
      { seen: boxes },
    );
    if (short.length === 0) break;
    margin = short.reduce((most, box) => Math.max(most, 2 * (box[2] - box[0]), 2 * (box[3] - box[1])), 4 * margin);
  }
  const inputs = sources.map((source) => [
    source.filename,
    stampsOf(stager.run, source.files).map(({ size }) => size),
    stager.footprintsDigest(source),
  ]);
  return { index, count, plan: digestOf([inputs, shares]) };
}

/** What a box holds of the world, once round it to the east or west, where longitudes past 180 lie. */
function roundTheWorld([minX, minY, maxX, maxY]: Bounds, shift: number): Bounds {
  const edge = Math.abs(shift) / 2;
  return shiftBounds([Math.max(minX, -edge), minY, Math.min(maxX, edge), maxY], shift);
}
