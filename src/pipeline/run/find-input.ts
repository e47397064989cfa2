import { findSources } from "../../steps/read/find.js";
import type { Source } from "../../steps/read/source.js";
import { spoolFeatures, spoolStream } from "../../steps/read/spool.js";
import type { TileOptions } from "../options/tile-options.js";
import type { Run } from "./run.js";

/** The sources of files, folders and globs. Standard input, `-`, and features are first written to a scratch file. */
export async function findInput(
  { root, options, workspace: { scratch } }: Run,
  input: NonNullable<TileOptions["input"]>,
): Promise<{ sources: Source[]; notices: string[] }> {
  const patterns = typeof input === "string" ? [input] : input;
  if (!Array.isArray(patterns) || !patterns.every((item) => typeof item === "string"))
    return { sources: [await spoolFeatures(input, scratch)], notices: [] };
  const named = patterns.filter((pattern) => pattern !== "-");
  const found = await findSources(named, root);
  if (named.length < patterns.length) {
    options.signal?.addEventListener("abort", () => process.stdin.destroy());
    found.sources.push(await spoolStream(process.stdin, scratch));
  }
  return found;
}

/** Whether a file outlasts the run, and so can be watched. */
export function isLasting({ workspace }: Run, path: string): boolean {
  return !path.startsWith(workspace.scratch);
}
