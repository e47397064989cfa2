import { formatHexReport } from "../report/hex-report.js";
import { withProgress } from "../report/progress.js";
import { defineCommand, type GivenFlag, usageError } from "./command.js";
import { withSpool } from "./inputs.js";
import { fetchOptionsOf, READ_FLAGS, readOptionsOf, SOURCE_FLAGS } from "./read-flags.js";
import { tuneCompiler } from "./tune-compiler.js";
import { wholeGiven, wrongValue } from "./values.js";

export const command = defineCommand({
  usage: "INPUT... -r N -o OUTPUT",
  description:
    "Adds features up in H3 cells: how many each has, and how much of their area or length. An input is a source, or a folder of staged tiles. Each feature is counted once.",
  flags: {
    resolution: { short: "r", value: "N", multiple: true, help: "From 0 to 15; or several, as in 5-8 or 4,6" },
    output: { short: "o", value: "FILE", help: "A .gpkg, .parquet, .geojson or .csv file" },
    sum: { value: "ATTRIBUTE", multiple: true, help: "Add this attribute up" },
    mean: { value: "ATTRIBUTE", multiple: true, help: "Average this attribute" },
    land: {
      value: "FILE",
      multiple: true,
      aliases: ["land-polygons"],
      help: "Polygons of land, for each cell's land area",
    },
    config: { short: "c", value: "FILE", help: "The pdgstaging config, if it renamed the columns of staged tiles" },
    crs: SOURCE_FLAGS.crs,
    workers: { value: "N", help: "Worker threads. Default: one per core" },
    quiet: { short: "q", help: "Print nothing but errors" },
    ...READ_FLAGS,
  },
  examples: [
    ["Trees in cells of 0.7 km², with their mean height", "tilestage hex trees.csv -r 8 --mean height -o cells.gpkg"],
    [
      "The share of the land that staged polygons cover",
      "tilestage hex staged -r 4-7 --land land.shp -o cells.parquet",
    ],
  ],
  async run({ flags, given, positionals, signal }) {
    const { output, sum, mean, land, crs, config } = flags;
    if (positionals.length === 0 && flags.sql === undefined)
      throw usageError("No input is named.", "Write tilestage hex FILE -r 7 -o cells.gpkg.");
    const resolution = given.filter(({ name }) => name === "resolution").flatMap(resolutionsOf);
    if (resolution.length === 0)
      throw usageError("No resolution is named.", "Add -r N. A cell of 5 has 250 km², and each next a seventh.");
    if (!output) throw usageError("No output is named.", "Add -o FILE.");
    const workers = wholeGiven(given, "workers", 1, 256);
    const options = {
      ...readOptionsOf(flags),
      ...fetchOptionsOf(flags),
      output,
      resolution,
      sum,
      mean,
      land,
      crs,
      workers,
      signal,
    };
    const { hex } = await import("../../pipeline/hex/hex.js");
    tuneCompiler();
    const result = await withSpool({ signal }, async (spool) => {
      const input = await Promise.all(positionals.map(spool));
      return withProgress((onProgress) => hex({ ...options, input, stagingConfig: config, onProgress }), flags);
    });
    if (!flags.quiet) process.stderr.write(formatHexReport(result));
  },
});

function resolutionsOf(flag: GivenFlag): number[] {
  return flag.value.split(",").flatMap((part) => {
    const [, first, last = first] = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(part) ?? [];
    const [least, most] = [Math.min(+first, +last), Math.max(+first, +last)];
    if (!(most <= 15)) throw wrongValue(flag, "resolutions from 0 to 15, such as 7, 5-8 or 4,6");
    return Array.from({ length: most - least + 1 }, (_, at) => least + at);
  });
}
