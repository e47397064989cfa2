// Builds with a cache. Shares are of a build with no cache, which is faster than the build that fills one.
import { readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expectSame } from "../runner.js";
import { formatShare, formatTime, printTable, verdict } from "../table.js";
import { linesFile, splitFiles } from "../workloads.js";

const MOST_UNCHANGED = 0.1;
const MOST_EDITED = 0.3;
const FILES = 20;
/** Degrees that the edited feature moves east: about 4 m among the wedges. */
const NUDGE = 0.0001;

const CACHE = ["--cache-dir", "cache"];

export async function unchanged(runner, workloads) {
  const rows = [];
  for (const workload of workloads) {
    const input = await linesFile(workload);
    const cold = await runner.cold(workload);
    const first = await runner.tile(workload, [input], CACHE);
    const rebuild = await runner.median(() => {
      asFreshCheckout(runner, [input]);
      return runner.tile(workload, [input], CACHE);
    });
    expectSame(rebuild, cold, "A rebuild");
    rows.push(rowOf(workload, cold, first, rebuild, MOST_UNCHANGED));
    rmSync(join(runner.scratch, "cache"), { recursive: true });
  }
  printTable("Rebuild with nothing changed", headOf(MOST_UNCHANGED), rows);
}

export async function edit(runner, workloads) {
  const rows = [];
  for (const workload of workloads) {
    const inputs = await splitFiles(workload, join(runner.scratch, "split"), FILES);
    const build = (flags) => runner.tile(workload, inputs, ["-l", workload.name, ...flags]);
    const first = await build(CACHE);
    let latest;
    const rebuild = await runner.median(async () => {
      moveOneFeature(inputs[inputs.length >> 1]);
      asFreshCheckout(runner, inputs);
      return (latest = await build(CACHE));
    });
    const cold = await runner.median(() => build(["--no-cache"]));
    expectSame(latest, cold, "A rebuild after an edit");
    if (latest.digest === first.digest) throw new Error("The edit did not change the archive.");
    rows.push(rowOf(workload, cold, first, rebuild, MOST_EDITED));
    for (const folder of ["cache", "split"]) rmSync(join(runner.scratch, folder), { recursive: true });
  }
  printTable(`Rebuild after one feature moves, in ${FILES} files of one layer`, headOf(MOST_EDITED), rows);
}

/** As in CI: the cache is there, the earlier archive is not, and every file's time is new. */
function asFreshCheckout({ scratch }, inputs) {
  rmSync(join(scratch, "ours.pmtiles"));
  for (const input of inputs) utimesSync(input, new Date(), new Date());
}

function moveOneFeature(path) {
  const lines = readFileSync(path, "utf8").trimEnd().split("\n");
  const middle = lines.length >> 1;
  const feature = JSON.parse(lines[middle]);
  const move = (part) => (Array.isArray(part[0]) ? part.map(move) : [+(part[0] + NUDGE).toFixed(7), part[1]]);
  feature.geometry.coordinates = move(feature.geometry.coordinates);
  writeFileSync(path, `${lines.with(middle, JSON.stringify(feature)).join("\n")}\n`);
}

function headOf(most) {
  return ["Workload", "No cache", "Filling the cache", "Rebuild", `Share (≤ ${100 * most}%)`];
}

function rowOf({ label }, cold, first, rebuild, most) {
  const share = rebuild.seconds / cold.seconds;
  return [label, ...[cold, first, rebuild].map(formatTime), `${formatShare(share)}, ${verdict(share <= most)}`];
}
