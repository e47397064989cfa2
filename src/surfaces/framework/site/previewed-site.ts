import { join, resolve } from "node:path";
import { CONFIG_NAMES } from "../../../pipeline/options/load-config.js";
import {
  extendSnapshot,
  type Snapshot,
  takeSnapshot,
  timeOf,
  touch,
  watchSnapshots,
} from "../../../pipeline/project/snapshot.js";
import { filesAtFault } from "../../../pipeline/project/tile-project.js";
import { note } from "../../report/output.js";
import { type LoaderRun, readRuns } from "../loaders/runs.js";
import { openSite } from "./framework.js";

/** The site in the working directory, through a preview in which its configs and data may break and be mended. */
export type PreviewedSite = ReturnType<typeof followSite>;

export function followSite(frameworkConfig: string) {
  let opened: { configTime?: number; root: Promise<string> } | undefined;
  /** While the config is broken: the files in which it may be mended. */
  let suspects: Snapshot | undefined;
  let earlierRuns: LoaderRun[] | undefined;

  // Node remembers that a module failed. Framework imports its config afresh only once the file's time has changed.
  watchSnapshots(
    () => (suspects ? [[frameworkConfig, suspects]] : []),
    () => {
      suspects = undefined;
      touch(frameworkConfig);
    },
  );

  /** The pages' folder. It rejects while the config is broken. */
  function sourceRoot(): Promise<string> {
    const configTime = timeOf(frameworkConfig);
    if (!opened || opened.configTime !== configTime) opened = { configTime, root: read() };
    return opened.root;
  }

  async function read(): Promise<string> {
    const before = takeSnapshot(resolve(), CONFIG_NAMES);
    suspects = undefined;
    try {
      const { root } = await openSite();
      earlierRuns ??= readRuns(root);
      return root;
    } catch (error) {
      note((error as Error).message);
      suspects = extendSnapshot(before, filesAtFault(error));
      throw error;
    }
  }

  /** Why the loader behind a URL's path failed, and whether there has been a change since. */
  function failureOf(root: string, path: string): { message: string; isOutdated: boolean } | undefined {
    const run = readRuns(root).find(({ loader }) =>
      path.startsWith(`/_file/${loader.replaceAll("\\", "/").replace(/\.tar\.\w+$/, "")}/`),
    );
    if (!run?.failure || earlierRuns?.includes(run)) return undefined;
    return { message: run.failure, isOutdated: run.loaderTime !== timeOf(join(root, run.loader)) };
  }

  return { sourceRoot, failureOf };
}
