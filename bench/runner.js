import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { createReadStream, statSync } from "node:fs";
import { totalmem } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { measure, tilestage } from "./measure.js";
import { formatMemory, formatTime } from "./table.js";
import { linesFile } from "./workloads.js";

const PLAIN = fileURLToPath(new URL("plain.js", import.meta.url));

/** Its version, when it is on PATH. */
export function findTippecanoe() {
  const { error, stdout, stderr } = spawnSync("tippecanoe", ["--version"], { encoding: "utf8" });
  return error ? undefined : (stdout + stderr).trim();
}

/** Runs the tilers in a scratch folder. Each gives `{ seconds, mebibytes, bytes, digest }`. */
export class Runner {
  #coldBuilds = new Map();

  constructor(scratch, runs) {
    this.scratch = scratch;
    this.runs = runs;
  }

  /** The run of median time. `run` gets the number of its turn. */
  async median(run) {
    const results = [];
    while (results.length < this.runs) results.push(await run(results.length));
    return results.sort((a, b) => a.seconds - b.seconds)[this.runs >> 1];
  }

  /** One run of `tilestage tile` with the workload's zooms, if it has any. */
  tile(workload, inputs, flags, output = "ours.pmtiles") {
    const zooms = workload.zoom === undefined ? [] : [`-z${workload.zoom}`];
    const args = ["tile", ...inputs, "-q", ...zooms, ...flags, "-o", output];
    return this.#run(`tilestage ${workload.label} ${flags.join(" ")}`, output, (options) => tilestage(args, options));
  }

  merge(shards) {
    const args = ["merge", ...shards, "-q", "-o", "merged.pmtiles"];
    return this.#run("tilestage merge", "merged.pmtiles", (options) => tilestage(args, options));
  }

  /** A build with the defaults and no cache, which several suites compare against. */
  async cold(workload) {
    if (!this.#coldBuilds.has(workload.stem)) {
      const input = await linesFile(workload);
      this.#coldBuilds.set(workload.stem, await this.median(() => this.tile(workload, [input], ["--no-cache"])));
    }
    return this.#coldBuilds.get(workload.stem);
  }

  /** With the same tile budget, and no points dropped but for that budget. */
  async tippecanoe(workload) {
    const flags = ["-q", "-f", "-P", "-r1", "--drop-densest-as-needed", `-z${workload.zoom}`];
    const args = [await linesFile(workload), ...flags, "-o", "peer.pmtiles"];
    const run = (options) => measure("tippecanoe", args, options);
    return this.median(() => this.#run(`tippecanoe ${workload.label}`, "peer.pmtiles", run));
  }

  /** It holds every tile in memory, so it gets most of the machine's. Undefined when it fails even so. */
  async plain(workload) {
    const heap = `--max-old-space-size=${Math.floor((0.75 * totalmem()) / 2 ** 20)}`;
    const args = [heap, PLAIN, await linesFile(workload), String(workload.zoom), "plain.bin"];
    const run = (options) => measure(process.execPath, args, options);
    return this.median(() => this.#run(`plain ${workload.label}`, "plain.bin", run)).catch((error) => {
      console.error(error.message);
    });
  }

  async #run(title, output, run) {
    const result = await run({ cwd: this.scratch });
    console.error(`${title}: ${formatTime(result)}, ${formatMemory(result)}`);
    const path = join(this.scratch, output);
    if (statSync(path).isDirectory()) return result;
    const hash = createHash("sha256");
    for await (const chunk of createReadStream(path)) hash.update(chunk);
    return { ...result, bytes: statSync(path).size, digest: hash.digest("hex") };
  }
}

/** A faster build counts only if it made the same archive. */
export function expectSame(result, reference, what) {
  if (result.digest !== reference.digest) throw new Error(`${what} gave a different archive.`);
}
