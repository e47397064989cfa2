import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

/** Whatever needs a browser, an install or a site build lies in these two floors. */
const END_TO_END = "test/{surfaces,viewer}/**/*.test.{js,ts}";
const SLOW = "test/**/*.slow.test.{js,ts}";
const ALL = "test/**/*.test.{js,ts}";

/** Files that share a process load and optimize the engine once. They must leave no global changed. */
const SHARING = { isolate: false, setupFiles: ["test/support/fresh-modules.js"] };

/** Those with the longest files first: three rooms, and then the rest of each project. */
const ORDER = ["test/surfaces/library/", "test/viewer/", "test/surfaces/framework/", "end-to-end", "slow", "quick"];

/** A long file that starts late ends alone. Vitest knows durations only from an earlier run, which CI never has. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId, project }) =>
      ORDER.findIndex((each) => (each.endsWith("/") ? moduleId.includes(each) : project.name === each));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

const projectOf = (files) => ({
  test: {
    ...files,
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // The compiled package starts worker threads by path, so Node must load it, not Vite.
    server: { deps: { external: [/[\\/]lib[\\/][^\\/]+\.js$/] } },
  },
});

export default defineConfig({
  test: {
    projects: [
      projectOf({ name: "end-to-end", include: [END_TO_END] }),
      projectOf({ name: "slow", include: [SLOW], exclude: [END_TO_END], ...SHARING }),
      projectOf({ name: "quick", include: [ALL], exclude: [END_TO_END, SLOW], ...SHARING }),
    ],
    sequence: { sequencer: LongestFirst },
    // One less than the cores, the default, would leave half of a two-core machine idle.
    maxWorkers: Math.min(4, Math.max(2, availableParallelism() - 1)),
  },
});
