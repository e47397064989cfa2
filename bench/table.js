import { availableParallelism, cpus, totalmem, type } from "node:os";

export function hardware() {
  const memory = `${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
  const processor = `${availableParallelism()} cores of ${cpus()[0]?.model.trim() ?? "an unknown processor"}`;
  return `${processor}, ${memory}, ${type()} ${process.arch}, Node ${process.versions.node}`;
}

export function printTable(title, head, rows) {
  const lines = [head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`);
  console.log(`\n### ${title}\n\n${lines.join("\n")}`);
}

/** Words whether a target was reached. A miss also sets the exit status. */
export function verdict(met) {
  if (!met) process.exitCode = 1;
  return met ? "met" : "**missed**";
}

export const formatTime = ({ seconds }) => `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
export const formatMemory = ({ mebibytes }) => (Number.isNaN(mebibytes) ? "n/a" : `${mebibytes.toFixed(0)} MiB`);
export const formatSize = ({ bytes }) => `${(bytes / 1e6).toFixed(1)} MB`;
export const formatRatio = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;
export const formatShare = (ratio) => `${(100 * ratio).toFixed(1)}%`;
