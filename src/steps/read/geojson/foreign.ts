import { BatchBuilder } from "../../../core/features/batch-builder.js";
import type { NamedFile } from "../files.js";
import { placeOf } from "../json/faults.js";
import { loadJson } from "../json/load.js";
import { PART_BYTES } from "../source.js";
import { FeatureParser, notGeoJson } from "./feature-parser.js";
import type { Run } from "./outline.js";
import { Properties } from "./properties.js";

/** This much of a sequence is parsed twice. The ledger counts the foreign objects in the rest. */
const PROBE_BYTES = 1 << 18;

/** Tells of objects that are not GeoJSON near the start of a sequence, and refuses one that has nothing else. */
export function foreignNotices(file: NamedFile, runs: Run[]): string[] {
  const builder = new BatchBuilder();
  const properties = new Properties(file, builder);
  const foreign: number[] = [];
  const isSettled = (position: number) => position > (builder.row > foreign.length ? PROBE_BYTES : PART_BYTES);
  let hasUnseen = false;
  for (const [start, end] of runs) {
    hasUnseen = end - start > 2 * PART_BYTES;
    if (hasUnseen || isSettled(start)) break;
    const json = loadJson(file, start, end);
    const parser = new FeatureParser(json, builder, properties, file, () => {});
    parser.onForeign = (position) => foreign.push(position);
    while (json.nextDocument() && !isSettled(json.position)) parser.read();
  }
  if (foreign.length === 0) return [];
  if (builder.row === foreign.length && !hasUnseen) {
    throw notGeoJson(
      file,
      foreign[0],
      'This object is not GeoJSON: it has no "features", "geometry" or "coordinates".',
    );
  }
  return [`Objects that are not GeoJSON were skipped. The first is at ${placeOf(file, foreign[0])}.`];
}
