import { asUtf8, loadJson } from "../json/load.js";
import { locateRecords } from "../records/locate.js";
import { PART_BYTES, type Reader } from "../source.js";
import { describeEsri, readEsri } from "./esri.js";
import { FeatureParser } from "./feature-parser.js";
import { type ByteRun, outline } from "./outline.js";
import { foreignNotices, sampleFeatures } from "./sample.js";
import { checkSameCrs } from "./stated-crs.js";

interface Part {
  runs: ByteRun[];
  /** Columns with integers past 2^53, whose other numbers become text too. */
  asText: string[];
  /** Set for Esri JSON. */
  esri?: { dates: string[] };
}

const LEFT_OUT = "the server that wrote it says that it left features out (exceededTransferLimit).";

/** Room for a part and the feature that crosses its end, kept from one part to the next. */
const SPARE_BYTES = PART_BYTES + (1 << 20);
let spare: Buffer | undefined;

export const reader: Reader = {
  async open(source, options, scratch) {
    const file = await asUtf8(source, options.encoding, scratch);
    if (locateRecords(file).length > 0)
      return (await import("../records/reader.js")).reader.open(file, options, scratch);
    const outlined = outline(file, PART_BYTES);
    const { topology, runs, isSequence, crs, partial } = outlined;
    if (topology) return (await import("../topojson.js")).openTopology(file, options);
    const notices = partial ? [`${file.label} is incomplete: ${LEFT_OUT}`] : [];
    const groups = groupRuns(runs);
    const esri = describeEsri(file, outlined);
    if (esri) {
      const parts = groups.map((group): Part => ({ runs: group, asText: [], esri }));
      return [{ ...file, format: "geojson", crs: esri.crs, parts, notices }];
    }
    if (isSequence) notices.push(...foreignNotices(file, runs));
    const sample = sampleFeatures(file, groups[0]);
    const parts = groups.map((group): Part => ({ runs: group, asText: sample.bigIntegers }));
    return [{ ...file, format: "geojson", crs: crs ?? sample.crs, parts, notices }];
  },

  *read(dataset, part) {
    const { runs, asText, esri } = part as Part;
    if (esri) return yield* readEsri(dataset, runs, esri.dates);
    const parser = new FeatureParser(asText);
    const { builder } = parser;
    parser.onCrs = (crs, position) => checkSameCrs(dataset, position, crs, dataset.crs);
    const room = spare ?? Buffer.allocUnsafe(SPARE_BYTES);
    spare = undefined;
    try {
      for (const [start, end] of runs) {
        const json = loadJson(dataset, start, end, room);
        while (json.nextDocument()) {
          parser.read(json);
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
function groupRuns(runs: ByteRun[]): ByteRun[][] {
  const parts: ByteRun[][] = [[]];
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
