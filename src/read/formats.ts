import { extname } from "node:path";
import { TilestageError } from "../errors.js";
import type { FeatureBatch } from "./batch.js";
import type { Dataset, Reader, ReadOptions, Source } from "./source.js";

/** A reader loads only when its format appears. */
const FORMATS: Record<string, { extensions: string[]; load: () => Promise<{ reader: Reader }> }> = {};

export async function openSource(source: Source, options: ReadOptions, scratch: string): Promise<Dataset[]> {
  const format = Object.values(FORMATS).find(({ extensions }) =>
    extensions.includes(extname(source.path).toLowerCase()),
  );
  if (!format) throw new TilestageError("input", { file: source.label, problem: "This format is not known." });
  return (await format.load()).reader.open(source, options, scratch);
}

export async function* readPart(dataset: Dataset, part: number): AsyncIterable<FeatureBatch> {
  yield* (await FORMATS[dataset.format].load()).reader.read(dataset, dataset.parts[part]);
}
