import { shapeInputs } from "../../steps/prepare/shape/shaper.js";
import type { BoundariesPart } from "../../steps/read/boundaries/reader.js";
import type { Source } from "../../steps/read/source.js";
import { keyOf } from "../cache/digest.js";
import type { Entry } from "../cache/entry.js";
import type { StoredValues } from "../jobs/match-table.js";
import type { StoredPart, StorePartJob } from "../jobs/store-part.js";
import { without } from "../options/layer-options.js";
import type { TileOptions } from "../options/tile-options.js";
import { contentOf, stampsOf } from "../run/inputs.js";
import type { Phase } from "../run/phase.js";
import type { Run } from "../run/run.js";
import type { SourcePart } from "../run/source-reader.js";
import type { PlacedTable } from "./match-tables.js";

/** With the file of its entry. */
export type PartInFile = StoredPart & { file: string };

/** All that decides what is stored of a part, besides the content of files. */
export type PartOptions = Pick<
  StorePartJob,
  "isBare" | "layer" | "options" | "otherLayers" | "clip" | "projection" | "clusters" | "search" | "keeps" | "staging"
>;

export async function recallOrStore(
  run: Run<TileOptions>,
  phase: Phase,
  source: Source,
  part: Pick<SourcePart, "key" | "isKnown" | "open">,
  job: PartOptions,
  matched: (StoredValues & { file: string })[],
): Promise<PartInFile> {
  const { root } = run;
  const { shelf } = run.workspace;
  const allOptions = [job.options, ...job.otherLayers.map(([, other]) => other)];
  const tables = allOptions.flatMap((options) => shapeInputs(options, root));
  const key = keyOf([part.key, job, contentOf(run, tables), matched.map(({ digest }) => digest)]);
  const known = part.isKnown && !hasTransform(job) && (await phase.job("recallPart", { shelf, key }));
  const stamps = shelf.reuse ? stampsOf(run, [...source.files, ...tables]) : [];
  const { file, description } =
    known ||
    (await storePart(run, phase, { ...job, shelf, key, stamps, root, tables: matched, dataset: await part.open() }));
  return { ...description, file };
}

/** Stores the built-in boundaries that a table was matched to: those with rows, then those without. */
export async function storeOutlines(
  run: Run<TileOptions>,
  phase: Phase,
  source: Source,
  table: PlacedTable,
  job: PartOptions,
): Promise<PartInFile[]> {
  const { outlines, file, values, shape } = table;
  if (!outlines) return [];
  const { crs: _, ...options } = without(job.options, shape);
  const { minZoom, maxZoom, clusters, searchFields = [outlines.nameBy] } = options;
  const store = (part: BoundariesPart, stored: StoredValues, settings: Partial<PartOptions>) => {
    const open = async () => ({ format: "boundaries", path: "", label: source.label, parts: [part], notices: [] });
    return recallOrStore(
      run,
      phase,
      source,
      { key: [source.label, part], isKnown: true, open },
      { ...job, ...settings },
      [{ file, ...stored }],
    );
  };
  const filled = store(outlines.filled, values, { options: { ...options, searchFields } });
  // Points for labels need no backdrop.
  if (options.labelPoints || outlines.bare.places.length === 0) return [await filled];
  return Promise.all([
    filled,
    store(outlines.bare, outlines.bareValues, { options: { minZoom, maxZoom, clusters }, isBare: true }),
  ]);
}

function hasTransform({ options, otherLayers }: PartOptions): boolean {
  return !!options.transform || otherLayers.some(([, other]) => other.transform);
}

/**
 * What a function returns can depend on anything that it closes over or imports, so a part that goes through one is
 * never taken from the cache. Its tiles still are, where the features come out the same.
 */
async function storePart(run: Run<TileOptions>, phase: Phase, job: StorePartJob): Promise<Entry<StoredPart>> {
  if (!hasTransform(job)) return (await phase.job("storePart", job))!;
  job = { ...job, shelf: run.workspace.passing };
  const { configFile } = run.options;
  const { transform, ...options } = job.options;
  const sendable = configFile !== undefined && !hasTransform({ ...job, options });
  const inWorker =
    sendable &&
    (await phase.job("storePart", { ...job, options, transformFrom: { configFile, text: String(transform) } }, false));
  return inWorker || (await phase.job("storePart", job, true))!;
}
