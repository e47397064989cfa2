import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { scratchFolder } from "./support/scratch.js";

const SCRIPT = fileURLToPath(new URL("../scripts/check-imports.js", import.meta.url));
const check = (files) => spawnSync(process.execPath, [SCRIPT, scratchFolder(files)], { encoding: "utf8" });
const uses = (path) => `import type { A } from "${path}";`;

test("imports that point down pass", () => {
  const files = {
    "surfaces/cli/a.ts": uses("../serve/a.js") + uses("../../steps/read/a.js"),
    "steps/read/a.ts": uses("../../core/a.js") + uses("node:fs"),
    "viewer/a.ts": uses("../core/a.js"),
  };
  expect(check(files)).toMatchObject({ status: 0, stderr: "" });
});

test.each([
  ["is on no floor", { "helpers/a.ts": "" }],
  ["imports point down", { "core/a.ts": uses("../steps/read/a.js") }],
  ["imports point down", { "viewer/a.ts": 'await import("../steps/read/a.js");' }],
  ["nothing imports the command", { "surfaces/vite/a.ts": uses("../cli/a.js") }],
  ["core may not use it", { "core/a.ts": uses("node:fs") }],
  ["steps may not use it", { "steps/read/a.ts": uses("node:worker_threads") }],
  ["A circle", { "core/crs/a.ts": uses("./b.js"), "core/crs/b.ts": uses("./a.js") }],
  ["A circle", { "steps/read/a.ts": uses("../tile/a.js"), "steps/tile/b.ts": uses("../read/b.js") }],
])("%s: %j", (message, files) => {
  expect(check(files)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
});
