import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{js,ts}"],
    // One less than the cores, the default, would leave half of a two-core machine idle.
    maxWorkers: Math.min(4, Math.max(2, availableParallelism() - 1)),
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // The compiled package starts worker threads by path, so Node must load it, not Vite.
    server: { deps: { external: [/[\\/]lib[\\/][^\\/]+\.js$/] } },
  },
});
