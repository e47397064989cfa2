import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import type { StagedDownload } from "../../core/summary/types.js";
import { discard } from "../../steps/archive/busy-files.js";
import type { Source } from "../../steps/read/source.js";
import type { PartStaging } from "../../steps/stage/add-properties.js";
import { keyOf } from "../cache/digest.js";
import { remember } from "../cache/entry.js";
import { checkUnchanged } from "../cache/stamps.js";
import type { Progress } from "../options/run-options.js";
import { contentOf, stampsOf } from "../run/inputs.js";
import type { Run } from "../run/run.js";
import { executeStaging } from "../stage/execute.js";
import { judgeLoaded } from "../stage/neighbors.js";
import { Stager } from "../stage/stager.js";
import type { LayerPlan, LayerSources } from "./layers.js";
import { slugOf } from "./slug.js";

/** The run as staging sees it: all its progress is one phase of tiling's, and no shard divides it. */
function forStaging(run: Run): Run {
  const onProgress = (progress: Progress) => run.options.onProgress?.({ ...progress, phase: "stage" });
  return { ...run, options: { ...run.options, onProgress, shard: undefined } };
}

/**
 * Judges a layer's duplicates, which takes all its files, so that each part can then be stored on its own. Gives, by
 * source, how each of its parts is staged.
 */
export async function judgeLayer(run: Run, plan: LayerPlan): Promise<Map<Source, PartStaging[]>> {
  const { settings, sources } = plan;
  if (!settings.method && !plan.properties) return new Map();
  const filesOf = (source: (typeof sources)[number]) => [...source.files, ...(source.footprint?.files ?? [])];
  const contents = sources.map((source) => [source.filename, contentOf(run, filesOf(source))]);
  const { description } = await remember(run.workspace.shelf, keyOf(["verdicts", settings, contents]), async () => {
    const scratch = mkdtempSync(join(run.workspace.scratch, "stage-"));
    const stager = new Stager(forStaging(run), { settings, sources, scratch });
    await stager.readFootprints();
    await stager.load(sources);
    await judgeLoaded(stager);
    discard(scratch);
    checkUnchanged(stampsOf(run, sources.flatMap(filesOf)));
    return sources.map((source) =>
      stager.loaded.get(source)!.parts.map(({ spilled: { firstRow, verdicts } }) => ({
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
    const slug = slugOf(name);
    const dir = join(run.root, ".tilestage", "staged", slug);
    const summary = { name: "staging_summary.csv", path: join(dir, "staging_summary.csv") };
    const { tiles, bytes } = await executeStaging(
      { settings, output: dir, summary, maxFiles, findSources: async () => ({ sources }) },
      { signal: run.options.signal },
      forStaging(run),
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
