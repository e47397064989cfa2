import { digestFiles } from "../stage/digest.js";

/** A digest for each list of files. */
export function run(job: { lists: string[][] }): string[] {
  return job.lists.map(digestFiles);
}
