import { openSource, readDataset } from "../../steps/read/open.js";
import type { Source } from "../../steps/read/source.js";
import { type Footprint, toFootprint } from "../../steps/stage/duplicates/footprints.js";
import type { StagingSettings } from "../../steps/stage/settings.js";

export async function run(job: { files: Source[]; settings: StagingSettings; scratch: string }) {
  const footprints: Footprint[] = [];
  for (const file of job.files) {
    const batches = [];
    for (const dataset of await openSource(file, {}, job.scratch)) {
      const crs = dataset.crs ?? job.settings.inputCrs ?? "EPSG:4326";
      for await (const batch of readDataset(dataset)) batches.push({ crs, batch });
    }
    footprints.push(await toFootprint(batches, file.label, job.settings));
  }
  return footprints;
}
