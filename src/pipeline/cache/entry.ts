import { randomUUID } from "node:crypto";
import { closeSync, existsSync, fstatSync, openSync, readSync, renameSync, utimesSync, writeSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { crc32 } from "node:zlib";
import { discard, move } from "../../steps/archive/busy-files.js";
import { type FileRange, withFiles } from "../../steps/store/files.js";
import type { Sink } from "../../steps/store/segment.js";

/**
 * An entry is one job's output in one file: its data, then its key and description as V8 serializes them, then
 * the length of those, a CRC-32 of all before, and this mark. It is written elsewhere and renamed into place.
 */
const MARK = "TSENTRY1";
const TRAILER_BYTES = 8 + MARK.length;
export const ENTRY_NAME = /^[\da-f]{40}\.entry$/;

const buffer = Buffer.allocUnsafeSlow(1 << 20);

/** Where entries are kept. */
export interface Shelf {
  folder: string;
  /** For files being written, on the same disk. */
  drafts: string;
  /** Whether entries that are already there are used. */
  reuse: boolean;
}

export interface Entry<Description> {
  file: string;
  description: Description;
  cached: boolean;
}

/** The entry of this key if the shelf holds it whole. */
export function recall<Description>(shelf: Shelf, key: string): Entry<Description> | undefined {
  const file = join(shelf.folder, `${key}.entry`);
  if (!shelf.reuse) return undefined;
  try {
    // The time of last use decides what is evicted, and never whether an entry is right.
    utimesSync(file, new Date(), new Date());
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
  }
  const description = readEntry<Description>(file, key);
  return description === undefined ? undefined : { file, description, cached: true };
}

/** Keeps what `make` writes and describes under a key. */
export async function keep<Description>(
  shelf: Shelf,
  key: string,
  make: (sink: Sink) => Description | Promise<Description>,
): Promise<Entry<Description>> {
  const file = join(shelf.folder, `${key}.entry`);
  const draft = join(shelf.drafts, randomUUID());
  const description = await writeEntry(draft, key, make);
  try {
    renameSync(draft, file);
  } catch {
    // Windows refuses while another run reads the same entry. The draft lasts as long as this run.
    if (existsSync(file)) return { file: draft, description, cached: false };
    move(draft, file);
  }
  return { file, description, cached: false };
}

export async function remember<Description>(
  shelf: Shelf,
  key: string,
  make: (sink: Sink) => Description | Promise<Description>,
): Promise<Entry<Description>> {
  return recall<Description>(shelf, key) ?? keep(shelf, key, make);
}

export async function writeEntry<Description>(
  file: string,
  key: string,
  make: (sink: Sink) => Description | Promise<Description>,
): Promise<Description> {
  const descriptor = openSync(file, "wx");
  let size = 0;
  let checksum = 0;
  const write = (bytes: Uint8Array): number => {
    for (let at = 0; at < bytes.length;) at += writeSync(descriptor, bytes, at);
    if (bytes.length > 0) checksum = crc32(bytes, checksum);
    return (size += bytes.length) - bytes.length;
  };
  try {
    const description = await make({ write });
    const serialized = serialize({ key, description });
    write(serialized);
    const trailer = Buffer.alloc(TRAILER_BYTES);
    trailer.writeUInt32LE(serialized.length, 0);
    trailer.writeUInt32LE(checksum, 4);
    trailer.write(MARK, 8);
    write(trailer);
    closeSync(descriptor);
    return description;
  } catch (error) {
    closeSync(descriptor);
    discard(file);
    throw error;
  }
}

/** An entry's description, or nothing if the file is not whole, is of another version, or has another key. */
export function readEntry<Description>(file: string, key: string): Description | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    const size = fstatSync(descriptor).size - TRAILER_BYTES;
    const trailer = Buffer.alloc(TRAILER_BYTES);
    if (size < 0 || readSync(descriptor, trailer, 0, TRAILER_BYTES, size) < TRAILER_BYTES) return undefined;
    if (trailer.toString("latin1", 8) !== MARK || trailer.readUInt32LE(0) > size) return undefined;
    let checksum = 0;
    copyRange({ file, offset: 0, length: size }, (bytes) => (checksum = crc32(bytes, checksum)));
    if (checksum !== trailer.readUInt32LE(4)) return undefined;
    const serialized = Buffer.alloc(trailer.readUInt32LE(0));
    readSync(descriptor, serialized, 0, serialized.length, size - serialized.length);
    const found = deserialize(serialized) as { key: string; description: Description };
    return found.key === key ? found.description : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Passes a range of a file on in pieces, each good only during the call. */
export function copyRange({ file, offset, length }: FileRange, take: (bytes: Uint8Array) => unknown): void {
  withFiles((files) => {
    for (let at = 0; at < length; at += buffer.length) {
      const piece = buffer.subarray(0, Math.min(buffer.length, length - at));
      files.read(file, offset + at, piece);
      take(piece);
    }
  });
}

/** Copies a range of a file into an entry, and says where it went. */
export function appendRange(range: FileRange, sink: Sink): Omit<FileRange, "file"> {
  const offset = sink.write(new Uint8Array(0));
  copyRange(range, sink.write);
  return { offset, length: range.length };
}
