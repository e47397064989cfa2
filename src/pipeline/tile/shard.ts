import { closeSync, openSync, readSync } from "node:fs";
import { TilestageError } from "../../core/errors.js";
import { replaceFile } from "../../steps/archive/replace.js";
import type { FileRange } from "../../steps/store/files.js";
import { appendRange, readEntry, writeEntry } from "../cache/entry.js";
import type { Cover } from "./cover.js";
import type { PlacedSection } from "./pyramid.js";

/** A shard is an entry (see entry.ts) whose data starts with this line, which is also its key. */
const NAME = "tilestage shard ";
const HEADING = `${NAME}1\n`;

export interface Shard {
  index: number;
  count: number;
  /** The same in all shards of one build. */
  fingerprint: string;
  cover: Cover;
  sections: PlacedSection[];
  /** The first shard carries the search index. */
  search?: FileRange;
}

export function writeShard(path: string, shard: Shard): Promise<unknown> {
  return replaceFile(path, (temporary) =>
    writeEntry(temporary, HEADING, (sink) => {
      sink.write(Buffer.from(HEADING));
      const moved = <Range extends FileRange>(range: Range) => ({ ...range, ...appendRange(range, sink), file: "" });
      return { ...shard, sections: shard.sections.map(moved), search: shard.search && moved(shard.search) };
    }),
  );
}

export function readShard(path: string, label: string): Shard {
  const shard = readEntry<Shard>(path, HEADING);
  if (!shard) {
    throw new TilestageError("input", {
      file: label,
      problem: isTileShard(path)
        ? "This shard is cut short, damaged or of another version."
        : "This is not a shard of `tilestage tile`.",
      remedy: "Make it again with `tilestage tile --shard`.",
    });
  }
  const sections = shard.sections.map((section) => ({ ...section, file: path }));
  return { ...shard, sections, search: shard.search && { ...shard.search, file: path } };
}

export function isTileShard(path: string): boolean {
  const start = Buffer.alloc(NAME.length);
  let descriptor: number | undefined;
  try {
    readSync((descriptor = openSync(path, "r")), start);
    return start.toString("latin1") === NAME;
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
