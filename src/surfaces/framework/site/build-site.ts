import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import type { Summary } from "../../../core/summary/types.js";
import { moveAll } from "../../../steps/archive/busy-files.js";
import { withTemporary } from "../../../steps/archive/replace.js";
import { copyPublished } from "../../serve/published.js";
import { frameworkCache, publishedBy, readRuns } from "../loaders/runs.js";
import {
  type BuildEffects,
  explainSiteError,
  type FrameworkConfig,
  importFramework,
  isLoaderFailure,
  openSite,
} from "./framework.js";
import { finishSite } from "./finish-site.js";
import { dropDownloads } from "./give-way.js";
import { suffixAttachments, suffixLinkedArchives } from "./gz-suffix.js";
import { archiveTooLarge, checkSize, excessOf, type SiteSize } from "./size.js";

interface SiteOptions {
  /** Ends the names of files that are read by range in `.gz`, which keeps GitHub Pages from compressing them. */
  gzSuffix?: boolean;
  /** In bytes. */
  maxSize: number;
  /** Where to write after.png. */
  pictures?: string;
  signal: AbortSignal;
}

interface BuiltSite extends SiteSize {
  output: string;
  /** One for each loader that made tiles. */
  summaries: Summary[];
  notes: string[];
}

/** Builds the site in the working directory, in a draft that takes the earlier site's place only when it is whole. */
export async function buildSite({ gzSuffix, maxSize, pictures, signal }: SiteOptions): Promise<BuiltSite> {
  const config = await openSite();
  const { root, output } = config;
  checkOutput(config);
  const earlierRuns = readRuns(root);
  const newRuns = () => readRuns(root).filter((run) => !earlierRuns.includes(run));
  const summaries = () => newRuns().flatMap((run) => run.summary ?? []);

  return withTemporary(output, async (temporary, destination) => {
    const draft = join(temporary, "draft");
    try {
      // Framework cannot be stopped, so an interrupted build leaves it running until the process ends.
      if (!signal.aborted) await Promise.race([writeSite(config, draft, gzSuffix), once(signal, "abort")]);
      signal.throwIfAborted();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ERR_FS_FILE_TOO_LARGE") throw archiveTooLarge(summaries());
      if (!isLoaderFailure(error)) throw explainSiteError(error);
      const stopped = new TilestageError("input", { problem: "The site was not built, because a loader failed." });
      throw Object.assign(stopped, { cause: newRuns().find((run) => run.failure)?.failure });
    }
    const linked = publishedBy(newRuns());
    copyPublished(linked, draft);
    if (gzSuffix) suffixLinkedArchives(draft, linked);
    const notes = [dropDownloads(draft, summaries(), excessOf(draft, maxSize)) ?? []].flat();
    notes.push(...(await finishSite(draft, newRuns(), pictures, signal)));
    const size = checkSize(draft, summaries(), maxSize);
    const aside: [string, string][] = existsSync(destination) ? [[destination, join(temporary, "earlier")]] : [];
    moveAll([...aside, [draft, destination]], output);
    return { output, summaries: summaries(), notes, ...size };
  });
}

async function writeSite(config: FrameworkConfig, folder: string, gzSuffix = false): Promise<void> {
  const { build, FileBuildEffects } = await importFramework("build");
  // Framework joins paths as POSIX does, which would make /server/share of a Windows share written //server/share.
  config.output = folder;
  const effects = new FileBuildEffects(config.output, frameworkCache(config.root));
  // It would clear the folder, which is new.
  effects.prepare = async () => {};
  if (gzSuffix) suffixAttachments(effects);
  await checkImports(config, effects);
  await build({ config }, effects);
}

/** The output folder is replaced whole, so it must hold nothing but a site. */
function checkOutput({ root, output }: FrameworkConfig): void {
  const holds = (path: string) => join(resolve(path), sep).startsWith(join(resolve(output), sep));
  const isOurs = () =>
    !existsSync(output) || readdirSync(output).length === 0 || existsSync(join(output, "_observablehq"));
  if (holds(".") || holds(root) || !(resolve(output) === resolve("dist") || isOurs()))
    throw new TilestageError("output", {
      file: output,
      problem: "The site would replace this folder, which holds other files.",
      remedy: "Set `output` in Framework's config to a folder of the site's own.",
    });
}

/** Framework builds a page whose import is not installed, and the page then fails in the browser. */
async function checkImports(config: FrameworkConfig, effects: BuildEffects): Promise<void> {
  const { getResolvers } = await importFramework("resolvers");
  for await (const path of config.paths()) {
    const loader = config.loaders.findPage(path);
    if (!loader) continue;
    const page = await config.loaders.loadPage(path, { path, ...config }, effects);
    if (page.data.draft) continue;
    const { globalImports, resolveImport } = await getResolvers(page, { path, ...config });
    const missing = [...globalImports].find((name) => !/^\w+:/.test(name) && resolveImport(name) === name);
    if (missing)
      throw new TilestageError("config", {
        file: `${config.root}/${loader.path.replace(/^\//, "")}`,
        problem: `It imports "${missing}", which could not be loaded from node_modules.`,
        remedy: "Check the name, and install its package with `npm install`.",
      });
  }
}
