// Times `tilestage stage`, whole process, on synthetic scenes.
//
//   node bench/staging.js [COUNT...] [--shards] [--runs N]
//
// COUNT is the number of polygons: 100000 and 1000000 by default. With PDGSTAGING_PYTHON naming a Python that has
// pdgstaging, that runs too, once, on the first COUNT. --shards times 1, 4 and 16 shards on the last.
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { measure, tilestage } from "./measure.js";
import { CONFIGS, writeScenes } from "./scenes.js";
import { formatMemory, formatRatio, formatTime, hardware, printTable, verdict } from "./table.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { shards: { type: "boolean" }, runs: { type: "string", default: "3" } },
});
const counts = positionals.length > 0 ? positionals.map(Number) : [100_000, 1_000_000];
if (![...counts, Number(values.runs)].every((count) => Number.isInteger(count) && count > 0)) {
  console.error("usage: node bench/staging.js [COUNT...] [--shards] [--runs N]");
  process.exit(2);
}
const python = process.env.PDGSTAGING_PYTHON;

function scenes(count) {
  const folder = fileURLToPath(new URL(`work/scenes-${count}`, import.meta.url));
  if (!existsSync(join(folder, "neighbor.json"))) writeScenes(folder, count);
  return folder;
}

function clear(folder) {
  for (const name of ["staged", "shards", "staging_summary.csv"])
    rmSync(join(folder, name), { recursive: true, force: true });
}

/** The median time of cold runs, and the greatest memory. */
async function stageCold(cwd, config) {
  const runs = [];
  while (runs.length < Number(values.runs)) {
    clear(cwd);
    runs.push(await tilestage(["stage", "-q", "-c", `${config}.json`], { cwd }));
  }
  const { seconds } = runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];
  return { seconds, mebibytes: Math.max(...runs.map((run) => run.mebibytes)) };
}

async function compare() {
  const rows = [];
  for (const config of Object.keys(CONFIGS)) {
    let first;
    for (const count of counts) {
      const cwd = scenes(count);
      const ours = await stageCold(cwd, config);
      clear(cwd);
      const notes = [];
      if (first) {
        const growth = ours.seconds / first.seconds;
        notes.push(`${formatRatio(growth)} the time: ${verdict(growth <= (1.2 * count) / counts[0])}`);
        notes.push(`within 1 GiB: ${verdict(ours.mebibytes <= 1024)}`);
      } else if (python) {
        const peer = await measure(python, ["-m", "pdgstaging", "-c", `${config}.json`], { cwd });
        const ratio = peer.seconds / ours.seconds;
        notes.push(
          `pdgstaging ${formatTime(peer)}, ${formatMemory(peer)}: ${formatRatio(ratio)}, ${verdict(ratio >= 10)}`,
        );
        clear(cwd);
      }
      first ??= ours;
      rows.push([config, count.toLocaleString("en"), formatTime(ours), formatMemory(ours), notes.join("; ")]);
    }
  }
  printTable("Staging", ["Config", "Polygons", "Time", "Memory", "Against the target"], rows);
}

/** Shards run one after another, each with the whole machine, as if each had a machine of its own. */
async function shard() {
  const cwd = scenes(counts.at(-1));
  const rows = [];
  for (const config of Object.keys(CONFIGS)) {
    for (const count of [1, 4, 16]) {
      clear(cwd);
      let seconds = 0;
      for (let index = 1; index <= count; index++) {
        const words = ["stage", "-q", "-c", `${config}.json`, "--shard", `${index}/${count}`, "-o", "shards"];
        seconds = Math.max(seconds, (await tilestage(words, { cwd })).seconds);
      }
      const merge = await tilestage(["merge", "-q", "shards", "-o", "staged"], { cwd });
      rows.push([config, count, formatTime({ seconds }), formatTime(merge)]);
    }
  }
  clear(cwd);
  printTable(
    `Staging ${counts.at(-1).toLocaleString("en")} polygons in shards`,
    ["Config", "Shards", "Slowest", "Merge"],
    rows,
  );
}

console.log(hardware());
await (values.shards ? shard() : compare());
