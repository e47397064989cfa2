import { TilestageError } from "../../core/errors.js";
import { findSources } from "../../steps/read/find.js";
import { isUrl } from "../../steps/read/names.js";
import { spoolFeatures, spoolStream } from "../../steps/read/spool.js";
import type { TileOptions } from "../options/tile-options.js";
import type { RemoteOptions } from "./fetch-sources.js";
import { type Queried, sourceOfQuery, withQueryRun } from "./queries.js";
import type { Run } from "./run.js";

/** The sources that an input names. Whatever is not a file is first copied to one, in the scratch folder. */
export async function findInput(
  run: Run,
  input: NonNullable<TileOptions["input"]>,
  remote: RemoteOptions,
  label = "the query",
): Promise<{ sources: Queried[]; notices: string[] }> {
  const { root, options, workspace } = run;
  const { scratch } = workspace;
  const patterns = typeof input === "string" ? [input] : input;
  if (!Array.isArray(patterns) || !patterns.every((item) => typeof item === "string"))
    return { sources: [await spoolFeatures(input, scratch)], notices: [] };
  if (remote.sql !== undefined && !patterns.some((pattern) => isUrl(pattern) && /^postgres/i.test(pattern))) {
    if (patterns.length === 0)
      return { sources: [{ ...(await sourceOfQuery(run, remote.sql, label)), name: "query" }], notices: [] };
    const problem = "`sql` (--sql) takes a postgresql:// source, or none.";
    const remedy = "To query files, name them in the query alone, as in `select * from 'data/stops.csv'`.";
    throw new TilestageError("config", { problem, remedy });
  }
  const named = patterns.filter((pattern) => pattern !== "-" && !isUrl(pattern));
  // These would be repeated as paths that do not exist, with their passwords.
  const [scheme] = named.flatMap((pattern) => /^([a-z][\w+]+:\/\/|PG:)/i.exec(pattern)?.[0] ?? []);
  if (scheme) {
    const [problem, remedy] = [`A source that starts with ${scheme} is not read.`, "Use https:// or postgresql://."];
    throw new TilestageError("input", { problem, remedy });
  }
  const found = await findSources(named, root);
  for (const [at, source] of found.sources.entries()) found.sources[at] = await withQueryRun(run, source);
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
