import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { tile } from "tilestage";
import { expect, test, vi } from "vitest";
import { COMMAND, collection, feature, runCommand, scratchFolder } from "../../support/scratch.js";
import { point, tiled } from "../../support/tiling.js";

const rows = Array.from({ length: 30_000 }, (_, n) => `${(n % 300) / 3},${Math.floor(n / 300) / 2},${n}`);
const files = { "data/a.csv": `lon,lat,n\n${rows.join("\n")}\n`, "out/map.pmtiles": "earlier", "tmp/.keep": "" };
const environment = (root) => ({ TMPDIR: join(root, "tmp"), TEMP: join(root, "tmp"), TMP: join(root, "tmp") });
const words = ["tile", "-c", "tilestage.config.mjs", "-o", "out/map.pmtiles", "-q"];

function expectNothingLost(root) {
  expect(readFileSync(join(root, "out/map.pmtiles"), "utf8")).toBe("earlier");
  expect([
    readdirSync(join(root, "out")),
    readdirSync(join(root, "tmp")),
    readdirSync(join(root, ".tilestage/cache/runs")),
  ]).toEqual([["map.pmtiles"], [".keep"], []]);
}

test.each(["read", "tile", "write"])(
  "a build that is aborted as it starts to %s leaves nothing behind",
  async (when) => {
    const root = scratchFolder(files);
    const controller = new AbortController();
    const onProgress = ({ phase }) => phase === when && controller.abort();
    const building = tile({
      root,
      output: "out/map.pmtiles",
      maxZoom: 5,
      tempDir: "tmp",
      signal: controller.signal,
      onProgress,
    });
    await expect(building).rejects.toMatchObject({ name: "AbortError" });
    expectNothingLost(root);
  },
);

test("a dead worker is a clear error", async () => {
  const root = scratchFolder({
    ...files,
    "tilestage.config.mjs": "export default { transform: () => process.exit(3) };",
  });
  const { status, stderr } = await runCommand(words, { cwd: root, env: environment(root) });
  expect([status, stderr]).toEqual([1, expect.stringContaining("A worker thread stopped")]);
  expect(stderr).not.toMatch(/\n\s+at /);
  expectNothingLost(root);
});

/** A build whose worker says that it has begun, and then waits for ever. */
async function stuckBuild() {
  const config =
    'import fs from "node:fs"; export default { transform() { fs.writeFileSync("begun", ""); for (;;); } };';
  const root = scratchFolder({ ...files, "tilestage.config.mjs": config });
  const child = spawn(process.execPath, [COMMAND, ...words], {
    cwd: root,
    env: { ...process.env, ...environment(root) },
  });
  await vi.waitUntil(() => existsSync(join(root, "begun")), { timeout: 60_000 });
  return { root, child };
}

test.skipIf(process.platform === "win32")("Ctrl-C removes the temporary files", async () => {
  const { root, child } = await stuckBuild();
  child.kill("SIGINT");
  await once(child, "close");
  expectNothingLost(root);
});

test("what a killed build leaves is removed by the next", async () => {
  const { root, child } = await stuckBuild();
  child.kill("SIGKILL");
  await once(child, "close");
  expect(readdirSync(join(root, "tmp"))).toHaveLength(2);
  await tile({ root, output: "next.pmtiles", maxZoom: 0, tempDir: "tmp" });
  expectNothingLost(root);
});

test.skipIf(process.platform === "win32")("a disk that takes no more is a clear error", () => {
  const root = scratchFolder({ ...files, "tilestage.config.mjs": "export default {};" });
  const limited = ["-c", 'trap "" XFSZ; ulimit -f 64; exec "$@"', "sh", process.execPath, COMMAND, ...words];
  const { status, stderr } = spawnSync("sh", limited, {
    cwd: root,
    env: { ...process.env, ...environment(root) },
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/disk/)]);
  expect(stderr).not.toMatch(/\n\s+at /);
  expectNothingLost(root);
});

test("`strict` makes a skipped row an error, and so does a source with nothing to draw", async () => {
  const empty = { type: "Feature", properties: {}, geometry: null };
  expect((await tiled([point(0.3, 0.3), empty])).summary.sources[0]).toMatchObject({ read: 2, kept: 1 });
  await expect(tiled([point(0.3, 0.3), empty], { strict: true })).rejects.toThrow(/row 2.*no geometry.*strict/);
  await expect(tiled([empty])).rejects.toThrow(/No row can be put on the map/);
});

test("a source is never overwritten, and options for a mistyped layer are refused", async () => {
  const root = scratchFolder({ "data/roads.geojson": collection([feature("Point", [1, 1])]) });
  await expect(tile({ root, output: "data/roads.geojson" })).rejects.toThrow("one of the sources");
  await expect(tile({ root, output: "a.pmtiles", layers: { raods: { minZoom: 1 } } })).rejects.toThrow(
    'Did you mean "roads"',
  );
});

test("no data gives an empty archive", async () => {
  const { summary, entries } = await tiled(undefined);
  expect([summary.layers, entries]).toEqual([[], []]);
});
