import { MAX_ZOOM } from "../../core/features/batch.js";
import { formatHexReport } from "../report/hex-report.js";
import { note, printable } from "../report/output.js";
import { withProgress } from "../report/progress.js";
import { formatStageReport } from "../report/stage-report.js";
import { defineCommand, usageError } from "./command.js";
import { H3_FLAGS, hexOptionsOf } from "./h3-flags.js";
import { withSpool } from "./inputs.js";
import { fetchOptionsOf, READ_FLAGS, readOptionsOf, withoutUndefined } from "./read-flags.js";
import { FIRST_ZOOM, LAST_ZOOM } from "./tippecanoe/flags.js";
import { tuneCompiler } from "./tune-compiler.js";
import { parseShard, wholeGiven } from "./values.js";

const DEFAULT_LAST_ZOOM = 10;

const PLAIN_FLAGS = {
  "minimum-zoom": { ...FIRST_ZOOM, value: "N", help: "The first zoom of plain tiles. Default: 0" },
  "maximum-zoom": { ...LAST_ZOOM, value: "N", help: `Their last zoom. Default: ${DEFAULT_LAST_ZOOM}` },
  crs: { short: "s", value: "CRS", help: "The coordinate system of INPUT, such as EPSG:27700" },
  ...READ_FLAGS,
} as const;

export const command = defineCommand({
  usage: "-c CONFIG | INPUT... -o FOLDER",
  description:
    "Writes each feature, whole, into a file for every tile that it touches. With a pdgstaging config, it adds the staging properties and flags duplicates. With INPUT instead, it writes plain z/x/y.geojson. A second run updates what changed.",
  flags: {
    config: { short: "c", value: "FILE", help: "A pdgstaging config. Default: config.json" },
    output: { short: "o", value: "FOLDER", help: "Where the tiles go, in place of dir_staged" },
    file: { value: "FILE", help: "Stage only this source into the existing output" },
    "missing-footprints": { help: "List the sources that have no footprint, and stage nothing" },
    shard: { value: "I/N", help: "Do one share of the work, into FOLDER/shard-I-of-N, for merge to assemble" },
    "max-files": { value: "N", help: "The most tile files to write. Default: 250000" },
    workers: { value: "N", help: "Worker threads. Default: one per core" },
    quiet: { short: "q", help: "Print nothing but errors" },
    ...PLAIN_FLAGS,
    ...H3_FLAGS,
  },
  examples: [
    ["In place of python -m pdgstaging -c config.json", "tilestage stage -c config.json"],
    ["GeoJSON files for zooms 6 to 10", "tilestage stage parcels.shp -o tiles -Z 6 -z 10"],
    ["The second of four machines", "tilestage stage -c config.json --shard 2/4 -o shards"],
  ],
  async run({ flags, given, positionals, signal }) {
    const plain = positionals.length > 0 || flags.sql !== undefined;
    const others = plain ? ["config", "file", "missing-footprints"] : Object.keys(PLAIN_FLAGS);
    const stray = given.find(({ name }) => others.includes(name))?.spelling;
    if (stray && plain)
      throw usageError(`${stray} does not go with INPUT.`, "A config's `dir_input` names its sources.");
    if (stray) throw usageError(`${stray} is for plain tiles.`, "Name the INPUT, or set this in the config.");
    if (flags.file && flags.shard) throw usageError("--file and --shard do not go together.");
    const config = flags.config ?? "config.json";
    if (flags["missing-footprints"]) {
      const { listMissingFootprints } = await import("../../pipeline/stage/stage.js");
      for (const filename of await listMissingFootprints(config)) process.stdout.write(`${printable(filename)}\n`);
      return;
    }

    const cells = hexOptionsOf({ flags, given });
    if (cells && flags.shard)
      throw usageError("--h3-output and --shard do not go together.", "Run tilestage hex after the merge.");
    // Not after hours of staging.
    if (cells) (await import("../../pipeline/hex/summarize.js")).formatOfCells(cells.output);
    const maxFiles = wholeGiven(given, "max-files", 1);
    const options = {
      signal,
      onWait: flags.quiet ? undefined : () => note("Waiting for another run to finish in the output folder."),
      workers: wholeGiven(given, "workers", 1, 256),
      shard: parseShard(flags.shard),
    };
    tuneCompiler();
    const result = await withProgress(async (onProgress) => {
      const { output, crs } = flags;
      if (!plain) {
        const { stageWith } = await import("../../pipeline/stage/stage.js");
        const overrides = withoutUndefined({ dir_staged: output, max_files: maxFiles });
        return stageWith(config, { ...options, onProgress }, { only: flags.file, overrides });
      }
      if (!output) throw usageError("No output is named.", "Add -o FOLDER, or name a config with -c.");
      const minZoom = wholeGiven(given, "minimum-zoom", 0, MAX_ZOOM) ?? 0;
      const maxZoom = wholeGiven(given, "maximum-zoom", minZoom, MAX_ZOOM) ?? Math.max(minZoom, DEFAULT_LAST_ZOOM);
      const job = {
        output,
        minZoom,
        maxZoom,
        crs,
        read: readOptionsOf(flags),
        remote: fetchOptionsOf(flags),
        maxFiles,
      };
      return withSpool({ signal }, async (spool) => {
        const input = await Promise.all(positionals.map(spool));
        const { stagePlain } = await import("../../pipeline/stage/plain.js");
        return stagePlain({ ...options, ...job, input, onProgress });
      });
    }, flags);
    if (!flags.quiet) process.stderr.write(formatStageReport(result));
    if (!cells) return;
    const { hex } = await import("../../pipeline/hex/hex.js");
    const asked = { ...cells, stagingConfig: plain ? undefined : config, workers: options.workers, signal };
    const counted = await withProgress((onProgress) => hex({ ...asked, onProgress }), flags);
    if (!flags.quiet) process.stderr.write(formatHexReport(counted));
  },
});
