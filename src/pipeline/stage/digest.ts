import { createHash } from "node:crypto";
import { readInto } from "../../steps/read/files.js";

let chunk: Buffer | undefined;

/** The SHA-256 of a file, in hexadecimal. */
export function digestFile(path: string): string {
  const hash = createHash("sha256");
  chunk ??= Buffer.allocUnsafeSlow(1 << 20);
  for (let position = 0, count = chunk.length; count === chunk.length; position += count) {
    count = readInto(path, chunk, position);
    hash.update(chunk.subarray(0, count));
  }
  return hash.digest("hex");
}

export function digestJson(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 32);
}

/** A digest of the content of a source's files. */
export function digestFiles(paths: string[]): string {
  return digestJson(paths.map(digestFile));
}
