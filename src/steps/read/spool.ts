import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { TilestageError } from "../../core/errors.js";
import { jsonText } from "../../core/features/values.js";
import { scratchFolder } from "./files.js";
import type { Source } from "./source.js";

const CHUNK_LENGTH = 1 << 18;
const FEATURES = "features";

/** Writes features to a file, so that workers can share them out and the cache can key them like any other source. */
export function spoolFeatures(features: Iterable<unknown> | AsyncIterable<unknown>, scratch: string): Promise<Source> {
  return spool(featureLines(features), scratch, "features.geojsonl", FEATURES);
}

/** Writes a stream to a file without an extension, so that its content decides its format. */
export function spoolStream(stream: AsyncIterable<Uint8Array | string>, scratch: string): Promise<Source> {
  return spool(stream, scratch, "stdin", "standard input");
}

async function spool(
  chunks: AsyncIterable<Uint8Array | string>,
  scratch: string,
  name: string,
  label: string,
): Promise<Source> {
  const path = join(scratchFolder(scratch), name);
  await pipeline(chunks, createWriteStream(path));
  return { path, label, files: [path] };
}

async function* featureLines(features: Iterable<unknown> | AsyncIterable<unknown>): AsyncIterable<string> {
  let chunk = "";
  let count = 0;
  for await (const feature of features) {
    chunk += `${featureLine(feature, `feature ${++count}`)}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  yield count === 0 ? '{"type":"FeatureCollection","features":[]}' : chunk;
}

function featureLine(feature: unknown, place: string): string {
  if (typeof feature !== "object" || feature === null || !("type" in feature || "geometry" in feature)) {
    throw new TilestageError("input", {
      file: FEATURES,
      place,
      problem: "This is not a GeoJSON feature.",
      remedy: 'Give objects such as { type: "Feature", properties, geometry }.',
    });
  }
  try {
    return jsonText(feature, writeNumber);
  } catch (error) {
    if (!(error instanceof TilestageError)) throw error;
    throw new TilestageError(error.code, { ...error.details, file: FEATURES, place });
  }
}

/** The reader takes NaN and Infinity as they are, but would take a large double's digits for an exact integer. */
function writeNumber(value: number): string {
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}
