import { writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import { defaultCacheDir } from "../../../pipeline/cache/workspace.js";
import { loadConfig } from "../../../pipeline/options/load-config.js";
import { replaceFile } from "../../../steps/archive/replace.js";
import type { LoaderRun } from "../loaders/runs.js";
import { freeVisitors, makeOffline } from "../offline/make-offline.js";

/** Adds what the config asks for to the pages that Framework has built: link previews, and offline use. Gives notes. */
export async function finishSite(site: string, runs: LoaderRun[], pictures: string | undefined, signal: AbortSignal) {
  const { config } = await loadConfig(process.cwd());
  const { url = process.env.TILESTAGE_URL, offline, cache = defaultCacheDir(process.cwd()) } = config;
  if (url && !/^https?:$/.test(URL.parse(url)?.protocol ?? ""))
    throw new TilestageError("config", {
      place: "TILESTAGE_URL",
      problem: "This is no address.",
      remedy: "Write one such as https://example.org/map/.",
    });
  const summaries = runs.flatMap(({ summary }) => summary ?? []);
  const notes: string[] = [];
  if (url || pictures) {
    const { cachedPictureOf, subjectIn } = await import("./pictures.js");
    const subject = subjectIn(site, runs);
    const png = subject && (await cachedPictureOf(subject, cache ? resolve(cache) : undefined, signal, notes));
    if (url) (await import("./open-graph.js")).addOpenGraph(site, url, subject?.summary ?? summaries[0], png);
    if (pictures && png) await replaceFile(join(pictures, "after.png"), (temporary) => writeFile(temporary, png));
  }
  if (offline) notes.push(makeOffline(site, summaries, offline === true ? undefined : offline.askAbove));
  else freeVisitors(site);
  return notes;
}
