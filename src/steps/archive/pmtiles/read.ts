import { closeSync, fstatSync, openSync, readSync, type Stats } from "node:fs";
import { PbfReader } from "pbf";
import { bytesToHeader, type Entry, findTile, type Header } from "pmtiles";
import { TilestageError } from "../../../core/errors.js";
import { firstTileId, MAX_ID_ZOOM, tileId } from "../../../core/grid/tile-id.js";
import { type Compression, compressionOf, decompress } from "../decompress.js";
import { asObject, parseMetadata, soundBounds } from "../metadata.js";
import { damaged, notVector, type TileRun, type Tileset } from "../reader.js";
import { COMPRESSIONS, HEADER_BYTES, MAGIC, TILE_TYPES } from "./header.js";

/** As in the reference client. */
const MOST_LEAF_LEVELS = 3;
const LEAVES_KEPT = 64;

export function openPmtiles(path: string): Tileset {
  const descriptor = openSync(path, "r");
  try {
    return new PmtilesReader(path, descriptor);
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
}

class PmtilesReader implements Tileset {
  readonly format = "pmtiles";
  readonly strayTiles = 0;
  readonly label;
  readonly minZoom;
  readonly maxZoom;
  readonly bounds;
  readonly center: Tileset["center"];
  readonly compression;
  readonly metadata;
  readonly imageType;
  private descriptor: number | undefined;
  private readonly stats: Stats;
  private readonly header: Header;
  private readonly root: Entry[];
  private readonly leaves = new Map<number, Entry[]>();

  constructor(label: string, descriptor: number) {
    this.label = label;
    this.descriptor = descriptor;
    this.stats = fstatSync(descriptor);
    const header = (this.header = this.readHeader());
    this.minZoom = Math.min(header.minZoom, header.maxZoom, MAX_ID_ZOOM);
    this.maxZoom = Math.min(header.maxZoom, MAX_ID_ZOOM);
    this.bounds = soundBounds([header.minLon, header.minLat, header.maxLon, header.maxLat]);
    this.center = this.bounds && [header.centerLon, header.centerLat, header.centerZoom];
    this.compression = statedCompression(header.tileCompression);
    this.root = this.unpack("root directory", header.rootDirectoryOffset, header.rootDirectoryLength, decodeDirectory);
    const json = this.unpack("metadata", header.jsonMetadataOffset, header.jsonMetadataLength, (bytes) =>
      JSON.parse(new TextDecoder().decode(bytes) || "{}"),
    );
    const { metadata, imageType } = parseMetadata(asObject(json));
    this.metadata = metadata;
    const type = TILE_TYPES[header.tileType] ?? "unknown";
    this.imageType = type === "mvt" || type === "unknown" ? imageType : type;
  }

  getTile(z: number, x: number, y: number): Uint8Array | undefined {
    const id = tileId(z, x, y);
    let entry = findTile(this.root, id);
    for (let level = 1; entry?.runLength === 0; level++) entry = findTile(this.leaf(entry, level), id);
    return entry ? this.read(this.header.tileDataOffset + entry.offset, entry.length) : undefined;
  }

  *tilesAt(z: number): Iterable<TileRun> {
    const [first, end] = [firstTileId(z), firstTileId(z + 1)];
    let next = 0;
    for (const entry of this.entriesBetween(this.root, first, end, 1)) {
      if (entry.tileId < next) throw damaged(this.label, "The archive's directories are out of order.");
      next = entry.tileId + entry.runLength;
      const start = Math.max(first, entry.tileId);
      if (next <= start) continue;
      const bytes = this.read(this.header.tileDataOffset + entry.offset, entry.length);
      yield { tileId: start, runLength: Math.min(next, end) - start, bytes };
    }
  }

  release(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  close(): void {
    this.release();
  }

  private reopen(): number {
    const descriptor = openSync(this.label, "r");
    const { ino, size, mtimeMs } = fstatSync(descriptor);
    if (ino === this.stats.ino && size === this.stats.size && mtimeMs === this.stats.mtimeMs) return descriptor;
    closeSync(descriptor);
    throw new TilestageError("input", { file: this.label, problem: "This file changed while it was being read." });
  }

  private *entriesBetween(directory: Entry[], first: number, end: number, level: number): Iterable<Entry> {
    for (let at = 0; at < directory.length && directory[at].tileId < end; at++) {
      if (directory[at + 1]?.tileId <= first) continue;
      if (directory[at].runLength > 0) yield directory[at];
      else yield* this.entriesBetween(this.leaf(directory[at], level), first, end, level + 1);
    }
  }

  private leaf({ offset, length }: Entry, level: number): Entry[] {
    if (level > MOST_LEAF_LEVELS) throw damaged(this.label, "The archive's directories are nested too deeply.");
    let leaf = this.leaves.get(offset);
    if (!leaf) {
      leaf = this.unpack("leaf directory", this.header.leafDirectoryOffset + offset, length, decodeDirectory);
      if (this.leaves.size === LEAVES_KEPT) this.leaves.clear();
      this.leaves.set(offset, leaf);
    }
    return leaf;
  }

  private readHeader(): Header {
    const bytes = this.read(0, HEADER_BYTES);
    if (Buffer.from(bytes).toString("latin1", 0, MAGIC.length + 1) !== `${MAGIC}\x03`) {
      const problem = "This is PMTiles, but not version 3.";
      throw new TilestageError("input", { file: this.label, problem, remedy: "Convert it with `pmtiles convert`." });
    }
    const header = bytesToHeader(bytes.buffer as ArrayBuffer);
    if (TILE_TYPES[header.tileType] === "mlt") throw notVector(this.label, "mlt");
    this.checkEnd(header.tileDataOffset + (header.tileDataLength ?? 0));
    return header;
  }

  private unpack<Result>(what: string, offset: number, length: number, decode: (bytes: Uint8Array) => Result): Result {
    const bytes = this.read(offset, length);
    try {
      // A plain directory can start with the signature of any compression.
      const stated = statedCompression(this.header.internalCompression);
      return decode(decompress(bytes, stated && length > 0 ? stated : compressionOf(bytes)));
    } catch (error) {
      throw damaged(this.label, `The archive's ${what} cannot be read (${(error as Error).message}).`);
    }
  }

  private read(offset: number, length: number): Uint8Array {
    this.checkEnd(offset + length);
    if (offset < 0 || length >= 2 ** 31)
      throw damaged(this.label, "The archive states an impossible offset or length.");
    const bytes = new Uint8Array(length);
    this.descriptor ??= this.reopen();
    if (readSync(this.descriptor, bytes, 0, length, offset) < length) throw damaged(this.label, "The file has shrunk.");
    return bytes;
  }

  private checkEnd(end: number): void {
    const { size } = this.stats;
    if (end > size) throw damaged(this.label, `The file is cut short: it ends at byte ${size} of ${end}.`);
  }
}

function statedCompression(code: number): Compression | undefined {
  const name = COMPRESSIONS[code];
  return name === "unknown" ? undefined : name;
}

function decodeDirectory(bytes: Uint8Array): Entry[] {
  const pbf = new PbfReader(bytes);
  const count = pbf.readVarint();
  if (count > bytes.length / 4) throw new Error("it states more entries than it holds");
  let id = 0;
  const entries = Array.from({ length: count }, () => ({
    tileId: (id += pbf.readVarint()),
    runLength: 0,
    length: 0,
    offset: 0,
  }));
  for (const entry of entries) entry.runLength = pbf.readVarint();
  for (const entry of entries) entry.length = pbf.readVarint();
  let end = 0;
  for (const entry of entries) {
    const offset = pbf.readVarint();
    entry.offset = offset === 0 ? end : offset - 1;
    end = entry.offset + entry.length;
  }
  if (pbf.pos > bytes.length) throw new Error("it is cut short");
  return entries;
}
