import { type FileHandle, open } from "node:fs/promises";
import { gzip } from "../gzip.js";
import type { TileBatch, TilesetInfo } from "../tileset.js";
import { encodeDirectories } from "./directories.js";
import { TileEntries } from "./entries.js";
import { encodeHeader, FIRST_REQUEST_BYTES, HEADER_BYTES } from "./header.js";

const BUFFER_BYTES = 4 << 20;
/** From this size on, a write of its own costs less than a copy into the buffer. */
const DIRECT_BYTES = 256 << 10;

/**
 * Writes a PMTiles 3 archive, and gives its size. The directories are known last, so tile data goes straight to its
 * final place after a gap for the root. An archive that never fills the buffer needs no gap:
 *
 *     small   header, root, metadata, leaves, tile data
 *     large   header, root, zeros up to 16,384, tile data, metadata, leaves
 */
export async function writePmtiles(
  path: string,
  batches: AsyncIterable<TileBatch>,
  describe: () => TilesetInfo,
): Promise<number> {
  const file = await open(path, "wx");
  try {
    const entries = new TileEntries();
    const data = new TileData(file);
    for await (const batch of batches) {
      for (const bytes of entries.add(batch)) if (!data.hold(bytes)) await data.write(bytes);
    }
    return await finish(file, entries, data, describe());
  } finally {
    await file.close();
  }
}

async function finish(file: FileHandle, entries: TileEntries, data: TileData, info: TilesetInfo): Promise<number> {
  const directories = encodeDirectories(entries);
  const json = gzip(JSON.stringify(info.metadata));
  const index = Buffer.concat([json, ...directories.leaves]);
  const root = { offset: HEADER_BYTES, length: directories.root.length };
  const small = data.length <= BUFFER_BYTES;
  const indexOffset = small ? root.offset + root.length : FIRST_REQUEST_BYTES + data.length;
  const dataOffset = small ? indexOffset + index.length : FIRST_REQUEST_BYTES;
  const layout = {
    root,
    metadata: { offset: indexOffset, length: json.length },
    leaves: { offset: indexOffset + json.length, length: index.length - json.length },
    tileData: { offset: dataOffset, length: data.length },
    addressedTiles: entries.addressedTiles,
    tileEntries: entries.count,
    tileContents: entries.contentCount,
  };
  await data.flush(dataOffset);
  await writeAt(file, index, indexOffset);
  await writeAt(file, Buffer.concat([encodeHeader(layout, info), directories.root]), 0);
  return Math.max(indexOffset + index.length, dataOffset + data.length);
}

/** The tile data section, of which the last `held` bytes are not yet in the file. */
class TileData {
  length = 0;
  private held = 0;
  private readonly buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  private readonly file: FileHandle;

  constructor(file: FileHandle) {
    this.file = file;
  }

  /** Appends bytes if that takes no write. */
  hold(bytes: Uint8Array): boolean {
    if (this.held + bytes.length > BUFFER_BYTES) return false;
    if (bytes.length >= DIRECT_BYTES && this.length > BUFFER_BYTES) return false;
    this.buffer.set(bytes, this.held);
    this.held += bytes.length;
    this.length += bytes.length;
    return true;
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.flush(FIRST_REQUEST_BYTES);
    await writeAt(this.file, bytes, FIRST_REQUEST_BYTES + this.length);
    this.length += bytes.length;
  }

  async flush(sectionOffset: number): Promise<void> {
    await writeAt(this.file, this.buffer.subarray(0, this.held), sectionOffset + this.length - this.held);
    this.held = 0;
  }
}

async function writeAt(file: FileHandle, bytes: Uint8Array, position: number): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await file.write(bytes, done, Math.min(bytes.length - done, 1 << 30), position + done)).bytesWritten;
  }
}
