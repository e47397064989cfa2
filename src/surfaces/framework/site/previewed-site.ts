import { existsSync, statSync, utimesSync } from "node:fs";
import { join, resolve } from "node:path";
import { CONFIG_NAMES } from "../../../pipeline/options/load-config.js";
import { note } from "../../report/output.js";
import { type LoaderRun, readRuns } from "../loaders/runs.js";
import { extendSnapshot, type Snapshot, takeSnapshot, watchSnapshots } from "../../../pipeline/project/snapshot.js";
import { filesAtFault } from "../../../pipeline/project/tile-project.js";
import { FRAMEWORK_CONFIGS, importFramework, openSite } from "./framework.js";

/** The site in the working directory, through a preview in which its configs and data may break and be mended. */
export class PreviewedSite {
  /** Framework's config. */
  readonly configPath: string;
  private opened?: { configTime?: number; root: Promise<string> };
  /** While the config is broken: the files in which it may be mended. */
  private suspects?: Snapshot;
  private earlierRuns?: LoaderRun[];

  /** Rejects only where there is no site, or no Framework. */
  static async open(): Promise<PreviewedSite> {
    const file = FRAMEWORK_CONFIGS.find((name) => existsSync(name));
    // Each of these says what is missing.
    if (!file) await openSite();
    await importFramework("config");
    const site = new PreviewedSite(file!);
    await site.sourceRoot().catch(() => {});
    return site;
  }

  private constructor(configPath: string) {
    this.configPath = configPath;
    // Node remembers that a module failed. Framework imports its config afresh only once the file's time has changed.
    watchSnapshots(
      () => (this.suspects ? [[configPath, this.suspects]] : []),
      () => {
        this.suspects = undefined;
        if (existsSync(configPath)) utimesSync(configPath, new Date(), new Date());
      },
    );
  }

  /** The pages' folder. It rejects while the config is broken. */
  sourceRoot(): Promise<string> {
    const configTime = timeOf(this.configPath);
    if (!this.opened || this.opened.configTime !== configTime) this.opened = { configTime, root: this.read() };
    return this.opened.root;
  }

  /** Why the loader behind a URL's path failed, and whether there has been a change since. */
  failureOf(root: string, path: string): { message: string; isOutdated: boolean } | undefined {
    const run = readRuns(root).find(({ loader }) =>
      path.startsWith(`/_file/${loader.replaceAll("\\", "/").replace(/\.tar\.\w+$/, "")}/`),
    );
    if (!run?.failure || this.earlierRuns?.includes(run)) return undefined;
    return { message: run.failure, isOutdated: run.loaderTime !== timeOf(join(root, run.loader)) };
  }

  private async read(): Promise<string> {
    const before = takeSnapshot(resolve(), CONFIG_NAMES);
    this.suspects = undefined;
    try {
      const { root } = await openSite();
      this.earlierRuns ??= readRuns(root);
      return root;
    } catch (error) {
      note((error as Error).message);
      this.suspects = extendSnapshot(before, filesAtFault(error));
      throw error;
    }
  }
}

const timeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs;
