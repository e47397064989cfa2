import { readFileSync } from "node:fs";
import { TilestageError } from "../../core/errors.js";
import { readableSize } from "../../steps/read/files.js";
import { layerName } from "../../steps/read/find.js";
import type { Source } from "../../steps/read/source.js";
import { sizeOf, stampsOf } from "./inputs.js";
import type { Run } from "./run.js";

/** A query's result as a source, and the files that it read. */
export type Queried = Source & { reads?: string[] };

const LARGEST_QUERY = 16 << 20;

export const isQuery = ({ path }: Source) => /\.sql$/i.test(path);

/** A query runs every time, as it may read anything. A result that is the same is not tiled again. */
export async function sourceOfQuery(run: Run, sql: string, label: string): Promise<Queried> {
  const { root, workspace, options } = run;
  const { runQuery } = await import("../../steps/fetch/duckdb.js");
  const { path, reads } = await runQuery(sql, label, { root, scratch: workspace.scratch, signal: options.signal });
  // Whoever watches the run's files then watches these.
  stampsOf(run, reads);
  return { path, label, files: [path], reads };
}

/** The source itself, unless it is a `.sql` file. */
export async function withQueryRun(run: Run, source: Source): Promise<Queried> {
  if (!isQuery(source)) return source;
  if (sizeOf(run, source.files) > LARGEST_QUERY) {
    const [problem, remedy] = ["This is too large for a query.", "If it is a dump, load it into its database."];
    throw new TilestageError("input", { file: source.label, problem, remedy });
  }
  readableSize(source);
  const result = await sourceOfQuery(run, readFileSync(source.path, "utf8"), source.label);
  return { ...result, name: layerName(source), reads: [source.path, ...(result.reads ?? [])] };
}
