import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { tile } from "tilestage";
import { expect, test, vi } from "vitest";
import { COMMANDS } from "../../../src/surfaces/cli/commands.js";
import { commandHelp } from "../../../src/surfaces/cli/help.js";
import { parseArguments } from "../../../src/surfaces/cli/parse.js";
import { openArchive } from "../../support/archive.js";
import { collection, COMMAND, feature, runCommand, scratchFolder } from "../../support/scratch.js";
import { succeed } from "../../support/tilesets.js";

const towns = collection([
  feature("Point", [10, 50], { name: "a", size: 1 }),
  feature("Point", [-70, -30], { name: "b", size: 2 }),
]);
const layersOf = async (folder, name = "out.pmtiles") =>
  (await openArchive(join(folder, name))).metadata.vector_layers.map(({ id }) => id);
const onWindows = process.platform === "win32";

test("--version and --help", async () => {
  const { version } = JSON.parse(readFileSync(new URL("../../../package.json", import.meta.url)));
  expect((await succeed(".", "--version")).stdout).toBe(`${version}\n`);
  const { stdout } = await succeed(".", "--help");
  for (const name of Object.keys(COMMANDS)) expect(stdout).toContain(`\n  ${name} `);
  expect((await succeed(".", "help tile")).stdout).toMatch(/^Usage: tilestage tile .*--maximum-zoom/s);
});

test.each(Object.keys(COMMANDS))("the examples of %s use its own flags", async (name) => {
  const { command } = await COMMANDS[name].load();
  expect(commandHelp(name, command)).toContain("Examples:\n  # ");
  for (const [, line] of command.examples) {
    const words = line
      .split(`tilestage ${name}`)[1]
      .split(/ [|>&]/)[0]
      .split(" ")
      .filter(Boolean);
    expect(() => parseArguments(name, command, words)).not.toThrow();
  }
});

test.each([
  ["tiel a.json", 2, "Did you mean tile?"],
  ["tile towns.json", 2, "No output is named"],
  ["tile towns.json -o out.zip", 2, "does not end in .pmtiles or .mbtiles"],
  ["tile towns.json -o out.pmtiles -z high", 2, '-z takes a whole number from 0 to 24, not "high"'],
  ["tile towns.json -o out.pmtiles -Z9 -z3", 2, "-Z9, is past the last"],
  ["tile towns.json -o out.pmtiles -c ./filter.sh", 2, "--postfilter"],
  ["tile towns.json -o out.shard --shard 0/2", 2, "I from 1 to N"],
  ["tile -o out.pmtiles", 2, "No input is named"],
  ["tile absent\x1b[2J.json -o out.pmtiles", 1, "absent\\x1b[2J.json"],
])("%j fails in one line", async (line, status, message) => {
  const cwd = scratchFolder({ "towns.json": towns });
  const result = await runCommand(line.split(" "), { cwd });
  expect(result).toEqual({ status, stdout: "", stderr: expect.stringMatching(/^tilestage: .*\n$/) });
  expect(result.stderr).toContain(message);
  expect(existsSync(join(cwd, "out.pmtiles"))).toBe(false);
});

test("tile reports on standard error, replaces its output, and caches unless told not to", async () => {
  const cwd = scratchFolder({ "towns.json": towns, "out.pmtiles": "earlier" });
  expect(await succeed(cwd, "tile towns.json -z2 -o out.pmtiles --no-cache -q")).toMatchObject({
    stdout: "",
    stderr: "",
  });
  expect(readdirSync(cwd).sort()).toEqual(["out.pmtiles", "towns.json"]);
  const { stdout, stderr } = await succeed(cwd, "tile towns.json -z2 -o out.pmtiles --summary s.json --workers 1");
  expect([stdout, stderr]).toEqual(["", expect.stringContaining("2 features")]);
  expect(JSON.parse(readFileSync(join(cwd, "s.json")))).toMatchObject({ maxZoom: 2, layers: [{ name: "towns" }] });
  expect(existsSync(join(cwd, ".tilestage/cache"))).toBe(true);
});

test("tile reads a pipe when no input is named, and data/ when the pipe is empty", async () => {
  const cwd = scratchFolder({ "data/towns.json": towns, "tilestage.config.json": { maxZoom: 1 } });
  await succeed(cwd, "tile -z1 -l piped -o out.pmtiles", { input: JSON.stringify(towns) });
  expect(await layersOf(cwd)).toEqual(["piped"]);
  await succeed(cwd, "tile -o out.pmtiles");
  expect(await layersOf(cwd)).toEqual(["towns"]);
  expect((await openArchive(join(cwd, "out.pmtiles"))).header.maxZoom).toBe(1);
});

test.skipIf(onWindows)("tile reads a shell's process substitution", async () => {
  const cwd = scratchFolder({ "towns.json": towns });
  const script = '"$0" "$1" tile -z1 -o out.pmtiles -L streamed:<(cat towns.json)';
  expect(spawnSync("bash", ["-c", script, process.execPath, COMMAND], { cwd }).status).toBe(0);
  expect(await layersOf(cwd)).toEqual(["streamed"]);
});

test("a config's paths start from its folder, and flags from the working directory", async () => {
  const config = { maxZoom: 5, title: "Towns", layers: { places: { source: "towns.json" } } };
  const cwd = scratchFolder({ "site/towns.json": towns, "site/map.json": config, "more.json": towns });
  await succeed(cwd, "tile -c site/map.json more.json -z1 -o out.pmtiles");
  expect(await openArchive(join(cwd, "out.pmtiles"))).toMatchObject({
    header: { maxZoom: 1 },
    metadata: { name: "Towns" },
  });
  expect(await layersOf(cwd)).toEqual(["places", "more"]);
});

test("flags say how a table is read, and --strict refuses a skipped row", async () => {
  const cwd = scratchFolder({ "t.csv": Buffer.from("a;b;name\n10,5;50;Köln\n;;nowhere\n", "latin1") });
  const line = "tile t.csv -z0 -o out.pmtiles --x-column a --y-column b --separator ; --decimal , --encoding latin1";
  await succeed(cwd, line);
  const [found] = await (await openArchive(join(cwd, "out.pmtiles"))).features();
  expect(found.properties.name).toBe("Köln");
  expect(found.toGeoJSON().geometry.coordinates[0]).toBeCloseTo(10.5, 0);
  expect((await runCommand(`${line} --strict`.split(" "), { cwd })).status).toBe(1);
});

test("merge assembles tile shards into the same bytes, and refuses a missing one", async () => {
  const cwd = scratchFolder({ "towns.json": towns });
  await succeed(cwd, "tile towns.json -z6 -o whole.pmtiles");
  await succeed(cwd, "tile towns.json -z6 --shard 1/2 -o shards/one/1.shard");
  expect((await runCommand(["merge", "shards", "-o", "out.pmtiles"], { cwd })).stderr).toContain("2/2");
  await succeed(cwd, "tile towns.json -z6 --shard 2/2 -o shards/2.shard");
  await succeed(cwd, "merge shards -o out.pmtiles");
  expect(readFileSync(join(cwd, "out.pmtiles"))).toEqual(readFileSync(join(cwd, "whole.pmtiles")));
  expect((await runCommand(["merge", "whole.pmtiles", "-o", "b.pmtiles"], { cwd })).stderr).toContain("tilestage join");
});

test.skipIf(onWindows).each(["SIGINT", "SIGTERM"])(
  "%s ends a build quietly and leaves nothing behind",
  async (signal) => {
    const cwd = scratchFolder({ "out.pmtiles": "earlier", "temp/.keep": "" });
    const child = spawn(process.execPath, [COMMAND, ..."tile - -q -o out.pmtiles --no-cache -t temp".split(" ")], {
      cwd,
    });
    let stderr = "";
    child.stderr.on("data", (text) => (stderr += text));
    await vi.waitUntil(() => readdirSync(join(cwd, "temp")).length > 1, { timeout: 60_000 });
    child.kill(signal);
    expect(await once(child, "close")).toEqual([null, signal]);
    expect(stderr).toBe("");
    expect(readdirSync(cwd, { recursive: true }).sort()).toEqual(["out.pmtiles", "temp", "temp/.keep"]);
    expect(readFileSync(join(cwd, "out.pmtiles"), "utf8")).toBe("earlier");
  },
);

test("a reader that stops early is no failure", async () => {
  const land = feature("Polygon", [
    [
      [-90, -60],
      [90, -60],
      [90, 60],
      [-90, 60],
      [-90, -60],
    ],
  ]);
  const cwd = scratchFolder({ "land.json": land });
  await tile({ root: cwd, input: "land.json", maxZoom: 8, output: "out.pmtiles", cache: false });
  const child = spawn(process.execPath, [COMMAND, "decode", "out.pmtiles"], { cwd });
  let stderr = "";
  child.stderr.on("data", (text) => (stderr += text));
  child.stdout.once("data", () => child.stdout.destroy());
  expect([...(await once(child, "close")), stderr]).toEqual([0, null, ""]);
});
