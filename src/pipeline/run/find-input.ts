import { TilestageError } from "../../core/errors.js";
import { findSources } from "../../steps/read/find.js";
import { isUrl } from "../../steps/read/names.js";
import type { Source } from "../../steps/read/source.js";
import { spoolFeatures, spoolStream } from "../../steps/read/spool.js";
import type { TileOptions } from "../options/tile-options.js";
import type { RemoteOptions } from "./fetch-sources.js";
import type { Run } from "./run.js";

/** The sources of files, folders, globs and URLs. Standard input, `-`, and features are first written to a scratch file. */
export async function findInput(
  { root, options, workspace }: Run,
  input: NonNullable<TileOptions["input"]>,
  remote: RemoteOptions,
): Promise<{ sources: Source[]; notices: string[] }> {
  const { scratch } = workspace;
  const patterns = typeof input === "string" ? [input] : input;
  if (!Array.isArray(patterns) || !patterns.every((item) => typeof item === "string"))
    return { sources: [await spoolFeatures(input, scratch)], notices: [] };
  if (remote.sql !== undefined && !patterns.some((pattern) => isUrl(pattern) && /^postgres/i.test(pattern))) {
    const [problem, remedy] = ["`sql` (--sql) needs a postgresql:// source.", "Use `filter` to choose a file's rows."];
    throw new TilestageError("config", { problem, remedy });
  }
  const named = patterns.filter((pattern) => pattern !== "-" && !isUrl(pattern));
  const found = await findSources(named, root);
  if (patterns.some(isUrl)) {
    const { fetchSources } = await import("./fetch-sources.js");
    const fetched = await fetchSources(patterns.filter(isUrl), { ...remote, signal: options.signal }, workspace);
    found.sources.splice(isUrl(patterns[0]) ? 0 : Infinity, 0, ...fetched.sources);
    found.notices.push(...fetched.notices);
  }
  if (patterns.includes("-")) {
    options.signal?.addEventListener("abort", () => process.stdin.destroy());
    found.sources.push(await spoolStream(process.stdin, scratch));
  }
  return found;
}

/** Whether a file outlasts the run, and so can be watched. */
export function isLasting({ workspace }: Run, path: string): boolean {
  return !path.startsWith(workspace.scratch);
}
