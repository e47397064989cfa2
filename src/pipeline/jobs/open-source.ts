import { openSource } from "../../steps/read/open.js";
import type { Dataset, ReadOptions, Source } from "../../steps/read/source.js";

export function run(job: { source: Source; options: ReadOptions; scratch: string }): Promise<Dataset[]> {
  return openSource(job.source, job.options, job.scratch);
}
