import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { explainSystemError, TilestageError } from "../../core/errors.js";
import type { RunOptions } from "../options/run-options.js";
import type { TileResult } from "../options/tile-options.js";
import { assemble, extractRange, writeSummary } from "./assemble.js";
import { type DestinationOptions, resolveDestination } from "./destination.js";
import { readShard, type Shard } from "./shard.js";

export { isTileShard } from "./shard.js";

export interface MergeOptions extends DestinationOptions, Omit<RunOptions, "shard"> {
  /** The files that `tile` wrote for each shard, in any order. */
  shards: string[];
}

/** Assembles the shards of one build into the tileset that one machine would have made. */
export async function mergeTiles(
  options: MergeOptions,
): Promise<Pick<TileResult, "output" | "searchIndex" | "summary">> {
  try {
    const root = resolve(options.root ?? ".");
    const { target, summaryPath, searchPath } = await resolveDestination(options);
    const shards = options.shards.map((label) => ({ ...readShard(resolve(root, label), label), label }));
    checkShards(shards);
    const search = shards.find(({ index }) => index === 1)?.search;
    const writeSearch = async () => search && extractRange(search, searchPath);
    // The output may take the place of the shard that carries the index.
    const isReplaced = search && existsSync(target.path) && realpathSync(target.path) === realpathSync(search.file);
    const sections = shards.flatMap((shard) => shard.sections);
    const summary = await assemble(target, shards[0].cover, sections, options, isReplaced ? writeSearch : undefined);
    if (!isReplaced) await writeSearch();
    await writeSummary(summaryPath, summary);
    return { output: target.path, searchIndex: search && searchPath, summary };
  } catch (error) {
    throw explainSystemError(error);
  }
}

function checkShards(shards: (Shard & { label: string })[]): void {
  const refuse = (file: string | undefined, problem: string, remedy: string) => {
    throw new TilestageError("input", { file, problem, remedy });
  };
  const [first] = shards;
  if (!first) refuse(undefined, "No shards were named.", "Name the file of every shard.");
  const seen = new Map<number, string>();
  for (const { label, index, count, fingerprint } of shards) {
    if (count !== first.count)
      refuse(
        label,
        `This shard is one of ${count}, but ${first.label} is one of ${first.count}.`,
        "Name the shards of one build.",
      );
    if (fingerprint !== first.fingerprint) {
      refuse(
        label,
        `This shard does not match ${first.label}.`,
        "Make every shard from the same sources and options, with the same versions of tilestage and Node.",
      );
    }
    if (seen.has(index))
      refuse(label, `This is shard ${index}/${count}, and so is ${seen.get(index)}.`, "Name each shard once.");
    seen.set(index, label);
  }
  const missing = Array.from({ length: first.count }, (_, index) => index + 1).filter((index) => !seen.has(index));
  if (missing.length > 0) {
    const listed = missing
      .slice(0, 10)
      .map((index) => `${index}/${first.count}`)
      .join(", ");
    refuse(
      undefined,
      `Missing shards: ${listed}${missing.length > 10 ? " and more" : ""}.`,
      "Name the file of every shard.",
    );
  }
}
