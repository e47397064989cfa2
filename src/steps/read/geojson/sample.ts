import { type NamedFile, readRange } from "../files.js";
import { placeOf } from "../json/faults.js";
import { loadJson } from "../json/load.js";
import { PART_BYTES } from "../source.js";
import { FeatureParser, notGeoJson } from "./feature-parser.js";
import type { ByteRun } from "./outline.js";

/** This much of a sequence is parsed twice. The ledger counts the foreign objects in the rest. */
const PROBE_BYTES = 1 << 18;

/** Tells of objects that are not GeoJSON near the start of a sequence, and refuses one that has nothing else. */
export function foreignNotices(file: NamedFile, runs: ByteRun[]): string[] {
  const foreign: number[] = [];
  const parser = new FeatureParser();
  const { builder } = parser;
  parser.onForeign = (position) => foreign.push(position);
  const isSettled = (position: number) => position > (builder.row > foreign.length ? PROBE_BYTES : PART_BYTES);
  let hasUnseen = false;
  for (const [start, end] of runs) {
    hasUnseen = end - start > 2 * PART_BYTES;
    if (hasUnseen || isSettled(start)) break;
    const json = loadJson(file, start, end);
    while (json.nextDocument() && !isSettled(json.position)) parser.read(json);
  }
  if (foreign.length === 0) return [];
  if (builder.row === foreign.length && !hasUnseen) {
    const problem = 'This object is not GeoJSON: it has no "features", "geometry" or "coordinates".';
    throw notGeoJson(file, foreign[0], problem);
  }
  return [`Objects that are not GeoJSON were skipped. The first is at ${placeOf(file, foreign[0])}.`];
}

/**
 * What the first part shows of the whole: a CRS, which PostGIS states in each geometry, and the columns of big
 * integers. It is parsed only if a search suggests that it has either.
 */
export function sampleFeatures(file: NamedFile, runs: ByteRun[]): { crs?: string; bigIntegers: string[] } {
  let crs: string | undefined;
  const parser = new FeatureParser();
  const { builder, properties } = parser;
  parser.onCrs = (stated) => (crs ??= stated);
  for (const [start, end] of runs) {
    const text = readRange(file.path, start, Math.min(end, start + PART_BYTES)).toString("latin1");
    if (!text.includes('crs"') && !/:\s*-?\d{16}/.test(text)) continue;
    const json = loadJson(file, start, end);
    while (json.nextDocument()) {
      parser.read(json);
      if (builder.full) builder.take();
    }
  }
  return { crs, bigIntegers: [...properties.bigIntegers] };
}
