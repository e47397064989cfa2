import { appendFileSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { fetchRemote } from "../../steps/fetch/fetch.js";
import { eitherSignal, type Fetched, type FetchOptions, Remote } from "../../steps/fetch/remote.js";
import { groupBy } from "../../steps/read/group-by.js";
import type { Source } from "../../steps/read/source.js";
import { keyOf } from "../cache/digest.js";
import { appendRange, copyRange, type Entry, keep, recall } from "../cache/entry.js";
import type { Workspace } from "../cache/workspace.js";

export interface RemoteOptions extends FetchOptions {
  fallback?: boolean;
}

/** The last good copy of a URL, in the cache. */
interface Kept extends Omit<Fetched, "copies"> {
  /** When the source last gave or confirmed it, in ISO form. */
  date: string;
  copies: { name: string; files: { name: string; offset: number; length: number }[] }[];
}

const AT_ONCE = 4;

/** Copies what URLs name into the scratch folder. From there on, they are read and cached as any files are. */
export async function fetchSources(addresses: string[], options: RemoteOptions, workspace: Workspace) {
  const results: { sources: Source[]; notices: string[] }[] = [];
  const failure = new AbortController();
  const signal = eitherSignal(failure, options);
  const waiting = [...new Set(addresses)].entries();
  async function work(): Promise<void> {
    for (const [at, address] of waiting)
      if (!signal.aborted) results[at] = await fetchSource(address, { ...options, signal }, workspace);
  }
  // All have stopped writing by the time that the first failure is thrown.
  await Promise.all(Array.from({ length: AT_ONCE }, () => work().catch((error) => failure.abort(error))));
  signal.throwIfAborted();
  const sources = results.flatMap((result) => result.sources);
  for (const alike of groupBy(sources, ({ label }) => label).values())
    for (const [at, source] of alike.entries()) if (at > 0) source.label += ` (${at + 1})`;
  return { sources, notices: results.flatMap((result) => result.notices) };
}

async function fetchSource(address: string, options: RemoteOptions, { scratch, shelf }: Workspace) {
  const remote = new Remote(address, options, scratch);
  // A password may be short enough to guess from a digest.
  const url = Object.assign(new URL(address), { password: "" });
  url.searchParams.delete("password");
  const key = keyOf(["fetched", url, options.headers, options.tables, options.sql]);
  const kept = recall<Kept>(shelf, key);
  let fetched: Fetched;
  try {
    const fresh = await fetchRemote(remote, kept?.description.validators);
    fetched = fresh ?? restore(remote, kept!);
    if (shelf.reuse && (options.fallback || fresh?.validators)) await store(shelf, key, fetched);
  } catch (error) {
    if (!options.fallback || !kept || !(error instanceof TilestageError) || error.code !== "input") throw error;
    fetched = restore(remote, kept);
    const when = `${kept.description.date.slice(0, 16).replace("T", " ")} UTC`;
    fetched.notices.push(
      `${remote.label} could not be fetched, so its copy of ${when} is shown. ${error.details.problem}`,
    );
  }
  const sources = fetched.copies.map(({ name, files }) => ({
    path: files[0],
    label: remote.labelOf(name),
    files,
    name,
  }));
  return { sources, notices: fetched.notices };
}

function store(shelf: Workspace["shelf"], key: string, fetched: Fetched): Promise<Entry<Kept>> {
  return keep(shelf, key, (sink) => {
    const append = (file: string) => ({
      name: basename(file),
      ...appendRange({ file, offset: 0, length: statSync(file).size }, sink),
    });
    const copies = fetched.copies.map(({ name, files }) => ({ name, files: files.map(append) }));
    return { ...fetched, copies, date: new Date().toISOString() };
  });
}

function restore(remote: Remote, { file, description }: Entry<Kept>): Fetched {
  const copies = description.copies.map(({ name, files }) => {
    const folder = dirname(remote.newFile(""));
    const paths = files.map((range) => {
      const path = join(folder, range.name);
      writeFileSync(path, "");
      copyRange({ ...range, file }, (bytes) => appendFileSync(path, bytes));
      return path;
    });
    return { name, files: paths };
  });
  return { ...description, copies };
}
