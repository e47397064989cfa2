import { formatMemory, formatRatio, formatSize, formatTime, printTable, verdict } from "../table.js";

const LEAST_SPEED = 2.5;
const LEAST_MEAN_SPEED = 4;
const MOST_SIZE = 1.1;
const MOST_MEBIBYTES = 1024;

const describe = (result) => [formatTime(result), formatMemory(result), formatSize(result)].join(", ");

export function memoryCell(result) {
  return `${formatMemory(result)}, ${verdict(result.mebibytes <= MOST_MEBIBYTES)}`;
}

export async function cold(runner, workloads, peers) {
  const rows = [];
  const speeds = [];
  for (const workload of workloads) {
    const ours = await runner.cold(workload);
    const row = [workload.label, `0–${workload.zoom}`, formatTime(ours), memoryCell(ours), formatSize(ours)];
    if (peers.includes("tippecanoe")) {
      const theirs = await runner.tippecanoe(workload);
      const [speed, size] = [theirs.seconds / ours.seconds, ours.bytes / theirs.bytes];
      speeds.push(speed);
      row.push(describe(theirs), `${formatRatio(speed)}, ${verdict(speed >= LEAST_SPEED)}`);
      row.push(`${formatRatio(size)}, ${verdict(size <= MOST_SIZE)}`);
    }
    if (peers.includes("plain")) {
      const plain = await runner.plain(workload);
      row.push(...(plain ? [describe(plain), formatRatio(plain.seconds / ours.seconds)] : ["failed", ""]));
    }
    rows.push(row);
  }

  const head = ["Workload", "Zooms", "Time", "Memory (≤ 1 GiB)", "Size"];
  if (peers.includes("tippecanoe")) {
    head.push("tippecanoe", `Speed against it (≥ ${LEAST_SPEED}×)`, `Size against it (≤ ${MOST_SIZE}×)`);
  }
  if (peers.includes("plain")) head.push("geojson-vt + vt-pbf", "Speed against it");
  printTable("Cold builds", head, rows);
  if (speeds.length < 2) return;
  const mean = speeds.reduce((product, speed) => product * speed) ** (1 / speeds.length);
  const outcome = `${formatRatio(mean)}, ${verdict(mean >= LEAST_MEAN_SPEED)}`;
  console.log(`\nSpeed against tippecanoe as a geometric mean (≥ ${LEAST_MEAN_SPEED}×): ${outcome}.`);
}
