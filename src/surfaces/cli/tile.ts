import { note } from "../report/output.js";
import { withProgress } from "../report/progress.js";
import { defineCommand } from "./command.js";
import { withSpool } from "./inputs.js";
import { TILE_FLAGS } from "./tile-flags.js";
import { tileOptionsOf } from "./tile-options.js";
import { LETTER_GROUPS } from "./tippecanoe/flags.js";
import { tuneCompiler } from "./tune-compiler.js";

export const command = defineCommand({
  usage: "[INPUT...] -o OUTPUT",
  description:
    "Cuts vector files and rasters into a tileset. An input is a file, a folder, a glob, a URL, or - for standard input, and each file is a layer. With no input, it reads a pipe, or else this folder's config and data/. It takes tippecanoe's common flags.",
  letterGroups: LETTER_GROUPS,
  flags: TILE_FLAGS,
  examples: [
    ["One file, with the last zoom chosen from the data", "tilestage tile parcels.shp -o parcels.pmtiles"],
    ["Many files as one layer, to zoom 12", 'tilestage tile "councils/*.gpkg" -l parcels -z12 -o parcels.pmtiles'],
    [
      "Clustered points from a table of eastings and northings",
      "tilestage tile trees.csv --crs EPSG:27700 -K20 -kg -o trees.pmtiles",
    ],
    ["A folder of GeoTIFFs as one mosaic", "tilestage tile scenes -o scenes.pmtiles"],
    ["The layers of a config", "tilestage tile -c tilestage.config.ts -o map.pmtiles --summary map.json"],
  ],
  async run(invocation) {
    const { flags, signal } = invocation;
    // The run may be waiting for input that never comes.
    signal.addEventListener("abort", () => process.stdin.destroy());
    await withSpool({ parent: flags["temporary-directory"], signal }, async (spool) => {
      const { options, notices } = await tileOptionsOf(invocation, spool);
      const { tile } = await import("../../pipeline/tile/tile.js");
      tuneCompiler();
      const { summary } = await withProgress((onProgress) => tile({ ...options, signal, onProgress }), flags);
      if (flags.quiet) return;
      const { formatReport } = await import("../report/report.js");
      process.stderr.write(formatReport(summary));
      notices.forEach(note);
    });
  },
});
