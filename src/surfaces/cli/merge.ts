import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { formatReport } from "../report/report.js";
import { formatStageReport } from "../report/stage-report.js";
import { defineCommand, usageError } from "./command.js";
import { targetOf } from "./tippecanoe/common.js";
import { TARGET_FLAGS } from "./tippecanoe/flags.js";

export const command = defineCommand({
  usage: "SHARD... -o OUTPUT",
  description:
    "Assembles what tile --shard or stage --shard made on several machines into the result that one machine would have made. A SHARD may be a folder that holds them. To merge finished tilesets, use join.",
  flags: {
    ...TARGET_FLAGS,
    output: { ...TARGET_FLAGS.output, help: "The .pmtiles or .mbtiles file, or the folder of staged tiles" },
    summary: { value: "FILE", help: "Also write the summary" },
    quiet: { short: "q", help: "Print nothing but errors" },
  },
  examples: [
    ["Tiles, after tilestage tile ... --shard I/4 -o shards/I.shard", "tilestage merge shards -o map.pmtiles"],
    ["Staged tiles, after tilestage stage ... --shard I/4 -o shards", "tilestage merge shards -o staged"],
  ],
  async run({ flags, positionals, signal }) {
    if (positionals.length === 0) throw usageError("No shard is named.", "Write tilestage merge SHARD... -o OUTPUT.");
    const { isStagedShard, mergeStaged } = await import("../../pipeline/stage/merge.js");
    if (positionals.some(isStagedShard)) {
      if (!flags.output) throw usageError("No output is named.", "Add -o FOLDER.");
      const result = await mergeStaged({ shards: positionals, output: flags.output, summary: flags.summary, signal });
      if (!flags.quiet) process.stderr.write(formatStageReport(result));
      return;
    }
    const { isTileset } = await import("../../steps/archive/open.js");
    const { isTileShard, mergeTiles } = await import("../../pipeline/tile/merge.js");
    const finished = positionals.find((path) => isTileset(path) && !isTileShard(path));
    if (finished)
      throw usageError(`${finished} is a finished tileset, not a shard.`, "Use tilestage join to merge those.");
    const shards = positionals.flatMap((path) =>
      statSync(path, { throwIfNoEntry: false })?.isDirectory() ? filesIn(path).filter(isTileShard) : path,
    );
    const { path: output, format } = targetOf(flags);
    const { summary } = await mergeTiles({ shards, output, format, summary: flags.summary, signal });
    if (!flags.quiet) process.stderr.write(formatReport(summary));
  },
});

/** A workflow's artifacts each arrive in a folder of their own, so this looks in subfolders too. */
function filesIn(folder: string): string[] {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));
  return paths.filter((path) => statSync(path).isFile()).sort();
}
