/**
 * Everything that a worker can be asked to do. A job takes and gives values that survive `structuredClone`, and
 * its result depends on its input alone. Modules load on first use, so that a worker starts quickly.
 */
const jobs = {
  openSource: () => import("./open-source.js"),
  hashRanges: () => import("./hash-ranges.js"),
  matchTable: () => import("./match-table.js"),
  recallPart: () => import("./recall-part.js"),
  storePart: () => import("./store-part.js"),
  findJunctions: () => import("./find-junctions.js"),
  rankSegment: () => import("./rank-segment.js"),
  sliceBranch: () => import("./slice-branch.js"),
  unpackRaster: () => import("./unpack-raster.js"),
  drawRaster: () => import("./draw-raster.js"),
  tallySource: () => import("./tally-source.js"),
  tallyKept: () => import("./tally-kept.js"),
  exportLayer: () => import("./export-layer.js"),
  readFootprints: () => import("./stage-footprints.js"),
  surveyDataset: () => import("./stage-survey.js"),
  stagePart: () => import("./stage-part.js"),
  judgeNeighbors: () => import("./stage-neighbors.js"),
  writeStagedTiles: () => import("./stage-tiles.js"),
};

export type JobName = keyof typeof jobs;
type JobFunction<Name extends JobName> = Awaited<ReturnType<(typeof jobs)[Name]>>["run"];
export type JobInput<Name extends JobName> = Parameters<JobFunction<Name>>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<JobFunction<Name>>>;

export async function runJob<Name extends JobName>(name: Name, input: JobInput<Name>): Promise<JobOutput<Name>> {
  const { run } = await jobs[name]();
  return (run as (input: unknown) => unknown)(input) as JobOutput<Name>;
}
