import { BatchBuilder } from "../batch-builder.js";
import { type NamedFile, readRange } from "../files.js";
import { asUtf8, loadJson } from "../json/load.js";
import { PART_BYTES, type Reader } from "../source.js";
import { FeatureParser } from "./feature-parser.js";
import { outline, type Run } from "./outline.js";
import { checkSameCrs } from "./stated-crs.js";

/** Room for a part and the feature that crosses its end, kept from one part to the next. */
const SPARE_BYTES = PART_BYTES + (1 << 20);
let spare: Buffer | undefined;

export const reader: Reader = {
  async open(source, options, scratch) {
    const file = await asUtf8(source, options.encoding, scratch);
    const { topology, runs, crs, partial } = outline(file, PART_BYTES);
    if (topology) return (await import("../topojson.js")).openTopology(file, options);
    const notices = partial
      ? [
          `${file.label} is incomplete: the server that wrote it says that it left features out (exceededTransferLimit).`,
        ]
      : [];
    return [{ ...file, format: "geojson", crs: crs ?? crsOfFeatures(file, runs[0]), parts: toParts(runs), notices }];
  },

  *read(dataset, part) {
    const builder = new BatchBuilder();
    const onCrs = (crs: string, position: number) => checkSameCrs(dataset, position, crs, dataset.crs);
    const room = spare ?? Buffer.allocUnsafe(SPARE_BYTES);
    spare = undefined;
    try {
      for (const [start, end] of part as Run[]) {
        const json = loadJson(dataset, start, end, room);
        const parser = new FeatureParser(json, builder, dataset, onCrs);
        while (json.nextDocument()) {
          parser.read();
          if (builder.full) yield builder.take();
        }
      }
      if (!builder.empty) yield builder.take();
    } finally {
      spare = room;
    }
  },
};

/** Small runs, as from many small collections, share a part. */
function toParts(runs: Run[]): Run[][] {
  const parts: Run[][] = [[]];
  let bytes = 0;
  for (const run of runs) {
    if (bytes >= PART_BYTES) {
      parts.push([]);
      bytes = 0;
    }
    parts[parts.length - 1].push(run);
    bytes += run[1] - run[0];
  }
  return parts;
}

/** PostGIS states the CRS in each geometry, and some writers in each feature. */
function crsOfFeatures(file: NamedFile, run?: Run): string | undefined {
  if (!run || !readRange(file.path, run[0], Math.min(run[1], run[0] + PART_BYTES)).includes('crs"')) return undefined;
  let found: string | undefined;
  const json = loadJson(file, ...run);
  const builder = new BatchBuilder();
  const parser = new FeatureParser(json, builder, file, (crs) => (found ??= crs));
  while (found === undefined && !builder.full && json.nextDocument()) parser.read();
  return found;
}
