import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{js,ts}"],
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // The compiled package starts worker threads by path, so Node must load it, not Vite.
    server: { deps: { external: [/[\\/]lib[\\/][^\\/]+\.js$/] } },
  },
});
