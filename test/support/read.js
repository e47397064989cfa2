import { join } from "node:path";
import { expect } from "vitest";
import { featureAt } from "../../src/core/features/geojson.ts";
import { findSources } from "../../src/steps/read/find.ts";
import { openSource, readDataset } from "../../src/steps/read/open.ts";
import { scratchFolder } from "./scratch.js";

/** Everything that the readers give for one source. */
export async function readSource(source, options, scratch) {
  const datasets = await openSource(source, options, scratch);
  const batches = [];
  for (const dataset of structuredClone(datasets)) {
    for await (const batch of readDataset(dataset)) batches.push(batch);
  }
  return {
    datasets,
    batches,
    features: batches.flatMap((batch) => Array.from({ length: batch.count }, (_, index) => featureAt(batch, index))),
    skipped: batches.flatMap((batch) => batch.skipped.map(({ reason }) => reason)),
    notices: datasets.flatMap((dataset) => dataset.notices),
  };
}

/** Writes the files, and reads the first. */
export async function readFiles(files, options = {}, folder = scratchFolder(files)) {
  const { sources } = await findSources([Object.keys(files)[0]], folder);
  return readSource(sources[0], options, join(folder, ".scratch"));
}

export async function expectRefusal(reading, pattern) {
  await expect(reading).rejects.toMatchObject({ name: "TilestageError", message: expect.stringMatching(pattern) });
}
