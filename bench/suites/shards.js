// Shards run one after another here, each with the whole machine, as each would have its own in a matrix.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expectSame } from "../runner.js";
import { formatRatio, formatTime, printTable } from "../table.js";
import { linesFile } from "../workloads.js";

const COUNTS = [1, 4, 16];

export async function shards(runner, workloads) {
  const remove = (name) => rmSync(join(runner.scratch, name), { recursive: true, force: true });
  const rows = [];
  for (const workload of workloads) {
    const input = await linesFile(workload);
    const cold = await runner.cold(workload);
    const shard = (index, count, flags, output) =>
      runner.tile(workload, [input], [...flags, "--shard", `${index}/${count}`], output);

    // A build with another margin round its tiles leaves the sources read, and no tile that these builds can use.
    await runner.tile(workload, [input], ["--cache-dir", "sources", "-b", "4"]);
    const caches = {
      none: () => ["--no-cache"],
      "sources read": () => {
        remove("cache");
        cpSync(join(runner.scratch, "sources"), join(runner.scratch, "cache"), { recursive: true });
        return ["--cache-dir", "cache"];
      },
    };

    for (const [cache, prepare] of Object.entries(caches)) {
      let alone;
      for (const count of COUNTS) {
        const outputs = Array.from({ length: count }, (_, i) => `shard-${i + 1}`);
        const results = [];
        for (const [i, output] of outputs.entries()) {
          results.push(await runner.median(() => shard(i + 1, count, prepare(), output)));
        }
        const merged = await runner.median(() => runner.merge(outputs));
        expectSame(merged, cold, `Merging ${count} shards`);
        outputs.forEach(remove);
        results.sort((a, b) => b.seconds - a.seconds);
        alone ??= results[0];
        const times = [results[0], results.at(-1), merged].map(formatTime);
        rows.push([workload.label, cache, count, ...times, formatRatio(alone.seconds / results[0].seconds)]);
      }
    }
    ["sources", "cache"].forEach(remove);
  }
  const head = ["Workload", "Cache", "Shards", "Slowest", "Fastest", "Merge", "Slowest against one shard"];
  printTable("Shards", head, rows);
  console.log("\nEvery merged archive had the same bytes as the build on one machine.");
}
