// How a cold build's time follows the size of the input, the number of workers and the form of the file.
import { expectSame } from "../runner.js";
import { formatRatio, formatTime, printTable, verdict } from "../table.js";
import { collectionFile, linesFile, parseWorkload } from "../workloads.js";
import { memoryCell } from "./cold.js";

const MOST_TENFOLD_TIME = 12;
const LEAST_WORKER_GAIN = 1.7;
const MOST_COLLECTION_TIME = 1.3;

export async function scale(runner, workloads) {
  const rows = [];
  for (const workload of workloads.filter(({ count }) => count)) {
    const tenfold = parseWorkload(`${workload.name}:${10 * workload.count}`);
    const [small, large] = [await runner.cold(workload), await runner.cold(tenfold)];
    const ratio = large.seconds / small.seconds;
    const outcome = `${formatRatio(ratio)}, ${verdict(ratio <= MOST_TENFOLD_TIME)}`;
    rows.push([tenfold.label, formatTime(large), formatTime(small), outcome, memoryCell(large)]);
  }
  const head = ["Workload", "Time", "A tenth of it", `Ratio (≤ ${MOST_TENFOLD_TIME}×)`, "Memory (≤ 1 GiB)"];
  printTable("Ten times the input", head, rows);
}

export async function workers(runner, workloads) {
  const rows = [];
  for (const workload of workloads) {
    const input = await linesFile(workload);
    const build = (count) => runner.median(() => runner.tile(workload, [input], ["--no-cache", "--workers", count]));
    const [one, two] = [await build("1"), await build("2")];
    expectSame(two, one, "Two workers");
    const gain = one.seconds / two.seconds;
    const outcome = `${formatRatio(gain)}, ${verdict(gain >= LEAST_WORKER_GAIN)}`;
    rows.push([workload.label, formatTime(one), formatTime(two), outcome]);
  }
  printTable("Two workers against one", ["Workload", "One", "Two", `Speed (≥ ${LEAST_WORKER_GAIN}×)`], rows);
}

export async function collection(runner, workloads) {
  const rows = [];
  for (const workload of workloads) {
    const input = await collectionFile(workload);
    const lines = await runner.cold(workload);
    const whole = await runner.median(() => runner.tile(workload, [input], ["--no-cache"]));
    const ratio = whole.seconds / lines.seconds;
    const outcome = `${formatRatio(ratio)}, ${verdict(ratio <= MOST_COLLECTION_TIME)}`;
    rows.push([workload.label, formatTime(lines), formatTime(whole), outcome, memoryCell(whole)]);
  }
  const head = ["Workload", "Line-delimited", "One line", `Ratio (≤ ${MOST_COLLECTION_TIME}×)`, "Memory (≤ 1 GiB)"];
  printTable("One FeatureCollection on one line", head, rows);
}
