// What a site's build does besides tiling in Web Mercator.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatMemory, formatTime, printTable } from "../table.js";
import { linesFile } from "../workloads.js";

const CONFIGS = [{}, { projection: "arctic" }, { rows: true }, { rows: true, downloads: true }];

export async function extras(runner, workloads) {
  const rows = [];
  for (const workload of workloads) {
    const input = await linesFile(workload);
    for (const config of CONFIGS) {
      writeFileSync(join(runner.scratch, "config.json"), JSON.stringify(config));
      const result = await runner.median(() => runner.tile(workload, [input], ["--no-cache", "-c", "config.json"]));
      rows.push([workload.label, `\`${JSON.stringify(config)}\``, formatTime(result), formatMemory(result)]);
    }
  }
  printTable("Projections, rows and downloads", ["Workload", "Config", "Time", "Memory"], rows);
}
