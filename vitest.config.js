import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

/** Whatever needs a browser, an install or a site build lies in these two floors. */
const END_TO_END = "test/{surfaces,viewer}/**";
const SLOW = "test/**/*.slow.test.*";

/** Parts of paths, those with the longest files first. */
const ORDER = ["test/surfaces/library/", "test/viewer/", "test/surfaces/framework/", "test/surfaces/", ".slow.", ""];

/** A long file that starts late ends alone. Vitest knows durations only from an earlier run, which CI never has. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => ORDER.findIndex((part) => moduleId.includes(part));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig(({ mode }) => ({
  test: {
    include: ["test/**/*.test.{js,ts}"],
    exclude: mode === "quick" ? [END_TO_END, SLOW] : [],
    // Files that share a process optimize the engine and start a browser once. They must leave no global changed.
    isolate: false,
    execArgv: ["--min-semi-space-size=16"],
    setupFiles: ["test/support/before-each-file.js"],
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // The compiled package starts worker threads by path, so Node must load it, not Vite.
    server: { deps: { external: [/[\\/]lib[\\/][^\\/]+\.js$/] } },
    sequence: { sequencer: LongestFirst },
    // Tests often wait for a watcher or a page, so the default of one less than the cores would leave a core idle.
    maxWorkers: Math.min(4, availableParallelism() + (mode === "quick" ? 0 : 1)),
  },
}));
