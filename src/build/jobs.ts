/**
 * Everything that a worker can be asked to do. A job takes and gives values that survive `structuredClone`, and
 * its result depends on its input alone. Modules load on first use, so that a worker starts quickly.
 */
export const jobs = {
  openSource: () => import("./jobs/open-source.js"),
  hashRange: () => import("./jobs/hash-range.js"),
  recallPart: () => import("./jobs/recall-part.js"),
  storePart: () => import("./jobs/store-part.js"),
  findJunctions: () => import("./jobs/find-junctions.js"),
  rankSegment: () => import("./jobs/rank-segment.js"),
  sliceBranch: () => import("./jobs/slice-branch.js"),
  digestFiles: () => import("./jobs/stage-digests.js"),
  readFootprints: () => import("./jobs/stage-footprints.js"),
  surveyDataset: () => import("./jobs/stage-survey.js"),
  stagePart: () => import("./jobs/stage-part.js"),
  judgeNeighbors: () => import("./jobs/stage-neighbors.js"),
  writeStagedTiles: () => import("./jobs/stage-tiles.js"),
};

export type JobName = keyof typeof jobs;
type JobFunction<Name extends JobName> = Awaited<ReturnType<(typeof jobs)[Name]>>["run"];
export type JobInput<Name extends JobName> = Parameters<JobFunction<Name>>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<JobFunction<Name>>>;

export async function runJob<Name extends JobName>(name: Name, input: JobInput<Name>): Promise<JobOutput<Name>> {
  const { run } = await jobs[name]();
  return (run as (input: unknown) => unknown)(input) as JobOutput<Name>;
}
