import { createReadStream, existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { TilestageError } from "../../core/errors.js";
import type { StagedFormat } from "../../steps/stage/settings.js";
import { ByteFile } from "../../steps/stage/spill/byte-file.js";
import type { TileEntry } from "../jobs/stage-tiles.js";
import type { StagedSource } from "./result.js";

export const METADATA_FILE = "metadata.json";

export interface SourceEntry extends StagedSource {
  /** Of its content, and of the footprints that its verdicts rest on. */
  digest: string;
  footprints?: string;
}

export interface ShardEntry {
  index: number;
  count: number;
  /** A digest of how the work was divided. */
  plan: string;
  /** `filename_staging_summary`, for the merge. */
  summary?: string;
}

/** `metadata.json`: what an output folder holds, for its readers and for the next run. */
export interface Metadata {
  generator: "tilestage";
  version: 1;
  /** A digest of the options and the engine. */
  key: string;
  tms: string;
  crs: string;
  format: StagedFormat;
  minZoom: number;
  maxZoom: number;
  shard?: ShardEntry;
  sources: SourceEntry[];
  tiles: TileEntry[];
  /** Tiles that have no file, because all their polygons were left out as duplicates. */
  emptyTiles: TileEntry[];
}

const LISTS = ["sources", "tiles", "emptyTiles"] as const;

/** Past this size the file is read a line at a time, as no string could hold that of a few million tiles. */
const WHOLE_BYTES = 64 << 20;

/** One entry to a line. */
export function writeMetadata(path: string, metadata: Metadata): void {
  const file = new ByteFile(path);
  const { sources: _sources, tiles: _tiles, emptyTiles: _empty, ...head } = metadata;
  file.append(JSON.stringify(head).slice(0, -1));
  for (const list of LISTS) {
    file.append(`,\n"${list}":[`);
    for (const [index, entry] of metadata[list].entries()) file.append(`${index ? "," : ""}\n${JSON.stringify(entry)}`);
    file.append("\n]");
  }
  file.append("}\n");
  file.flush();
}

/** The metadata in a folder, if there is any. A file of that name that is not ours is refused. */
export async function readMetadata(folder: string, wholeBytes = WHOLE_BYTES): Promise<Metadata | undefined> {
  const file = join(folder, METADATA_FILE);
  if (!existsSync(file)) return undefined;
  const refuse = (problem: string, remedy = "Move it away, or stage into another folder.") =>
    new TilestageError("output", { file, problem, remedy });
  let metadata: Metadata | undefined;
  try {
    metadata = statSync(file).size > wholeBytes ? await readByLine(file) : JSON.parse(readFileSync(file, "utf8"));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  if (metadata?.generator !== "tilestage") throw refuse("This is damaged, or is not the metadata of staged tiles.");
  if (metadata.version !== 1) throw refuse("Another version of tilestage wrote this.", "Use that, or another folder.");
  const sound =
    LISTS.every((list) => Array.isArray(metadata[list])) && metadata.tiles.every((tile) => isTilePath(tile?.path));
  if (!sound) throw refuse("This list of tiles is damaged.");
  return metadata;
}

/** Paths from the list are replaced and deleted, so none may lead anywhere but to a tile in the folder. */
export function isTilePath(path: unknown): path is string {
  return typeof path === "string" && /^([^./\\:][^/\\:]*\/)?\d+\/\d+\/\d+\.\w+$/.test(path);
}

async function readByLine(file: string): Promise<Metadata | undefined> {
  let metadata: Metadata | undefined;
  let list: unknown[] = [];
  for await (const line of createInterface({ input: createReadStream(file) })) {
    const opened = LISTS.find((name) => line === `"${name}":[`);
    if (!metadata) metadata = JSON.parse(`${line.slice(0, -1)}}`);
    else if (opened) list = metadata[opened] = [];
    else if (line === "]}") return metadata;
    else if (line !== "],") list.push(JSON.parse(line.replace(/,$/, "")));
  }
  return undefined;
}

/** Lists tiles in order, and gives each source the duplicates that its tiles count. */
export function assembleMetadata(
  head: Omit<Metadata, (typeof LISTS)[number]>,
  sources: SourceEntry[],
  tiles: TileEntry[],
): Metadata {
  const duplicates = new Map<string, number>();
  for (const tile of tiles) {
    for (const share of tile.sources)
      duplicates.set(share.filename, (duplicates.get(share.filename) ?? 0) + share.duplicates);
  }
  const sorted = tiles.toSorted((a, b) => a.z - b.z || a.x - b.x || a.y - b.y);
  return {
    ...head,
    sources: sources
      .map((source) => ({ ...source, duplicates: duplicates.get(source.filename) ?? 0 }))
      .sort((a, b) => (a.filename < b.filename ? -1 : 1)),
    tiles: sorted.filter((tile) => tile.features > 0),
    emptyTiles: sorted.filter((tile) => tile.features === 0),
  };
}
