import { createHash } from "node:crypto";
import { ENGINE } from "../../core/version.js";
import { readInto } from "../../steps/read/files.js";

/** Another engine or runtime may give other bytes, so it gets other keys. */
const MAKER = [ENGINE, process.versions.v8.split(".")[0]];

let chunk: Buffer | undefined;

/** A digest of plain data, in hexadecimal. */
export function digestOf(value: unknown, digits = 32): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, digits);
}

/** The cache key of a job's input. */
export function keyOf(input: unknown): string {
  return digestOf([MAKER, input], 40);
}

/** The SHA-256 of a file, or of a range of it, in hexadecimal. */
export function hashFile(path: string, offset = 0, length = Infinity): string {
  const hash = createHash("sha256");
  chunk ??= Buffer.allocUnsafeSlow(1 << 20);
  for (let done = 0, count = chunk.length; count === chunk.length; done += count) {
    count = readInto(path, chunk.subarray(0, length - done), offset + done);
    hash.update(chunk.subarray(0, count));
  }
  return hash.digest("hex");
}
