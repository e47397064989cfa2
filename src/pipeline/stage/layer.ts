import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Source } from "../../steps/read/source.js";
import type { PartStaging } from "../../steps/stage/map-stage.js";
import type { StagedDownload } from "../../core/summary/types.js";
import { checkUnchanged } from "../cache/contents.js";
import { digestOf } from "../cache/digest.js";
import { remember } from "../cache/entry.js";
import type { Progress } from "../options/tile-options.js";
import type { LayerSources } from "../tile/layers.js";
import type { Run } from "../tile/run.js";
import { digestJson } from "./digest.js";
import { executeStaging } from "./execute.js";
import type { LayerPlan } from "./layer-plan.js";
import { judgeLoaded } from "./neighbors.js";
import { StagingRun } from "./run.js";

/** By source: how each of its parts is staged, through all its datasets. */
export type LayerVerdicts = Map<Source, PartStaging[]>;

function asStagePhase({ options }: Run) {
  return (progress: Progress) => options.onProgress?.({ ...progress, phase: "stage" });
}

/** Judges a layer's duplicates, which takes all its files, so that each part can then be stored on its own. */
export async function judgeLayer(run: Run, plan: LayerPlan): Promise<LayerVerdicts> {
  const { settings, sources } = plan;
  if (!settings.method && !plan.properties) return new Map();
  const filesOf = (source: (typeof sources)[number]) => [...source.files, ...(source.footprint?.files ?? [])];
  const contents = sources.map((source) => [source.filename, filesOf(source).map((file) => run.contents.get(file))]);
  const { description } = await remember(run.workspace.shelf, digestOf(["verdicts", settings, contents]), async () => {
    const scratch = mkdtempSync(join(run.workspace.scratch, "stage-"));
    const staging = new StagingRun({ settings, sources, pool: run.pool, scratch, onProgress: asStagePhase(run) });
    await staging.readFootprints();
    await staging.load(sources);
    await judgeLoaded(staging);
    rmSync(scratch, { recursive: true, force: true });
    checkUnchanged(sources.flatMap(filesOf).map((file) => run.stamps.get(file)!));
    return sources.map((source) =>
      staging.loaded.get(source)!.parts.map(({ spilled: { firstRow, verdicts } }) => ({
        firstRow,
        verdicts: Buffer.from(verdicts).toString("base64"),
      })),
    );
  });
  const dropDuplicates = plan.duplicates !== "flag";
  const { duplicated, ...measures } = settings.properties;
  const properties = { ...(plan.properties && measures), ...(!dropDuplicates && duplicated && { duplicated }) };
  const onMap = { ...settings, properties, unusedFlag: undefined, dropDuplicates };
  return new Map(
    sources.map((source, index) => [
      source,
      description[index].map((part) => ({ ...part, filename: source.filename, settings: onMap })),
    ]),
  );
}

/** Brings the staged tiles of the layers that publish them up to date, in the project's own working folder. */
export async function stageDownloads(
  run: Run,
  layers: LayerSources[],
): Promise<{ dir: string; listing: StagedDownload }[]> {
  const downloads = [];
  for (const { name, staging: plan } of layers) {
    if (!plan?.downloads) continue;
    const { settings, sources, maxFiles } = plan;
    // Any other name could be unsafe in a URL, or the same as another on a disk that ignores case.
    const slug = /^[a-z0-9][a-z0-9_-]{0,63}$/.test(name) ? name : `layer-${digestJson(name).slice(0, 8)}`;
    const dir = join(run.root, ".tilestage", "staged", slug);
    const summary = { name: "staging_summary.csv", path: join(dir, "staging_summary.csv") };
    const { tiles, bytes } = await executeStaging(
      { settings, output: dir, summary, maxFiles, findSources: async () => ({ sources }) },
      { pool: run.pool, signal: run.options.signal, onProgress: asStagePhase(run) },
    );
    const { format, tms } = settings;
    const listing = {
      layer: name,
      path: `staged/${slug}`,
      format,
      tms: tms.id,
      zoom: tms.matrices[0].zoom,
      tiles,
      bytes,
    };
    downloads.push({ dir, listing });
  }
  return downloads;
}
