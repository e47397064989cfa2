import { isUtf8 } from "node:buffer";
import { statSync } from "node:fs";
import { decoderFor } from "../encoding.js";
import { type NamedFile, readInto, readRange } from "../files.js";
import { wideEncoding } from "../sniff.js";
import { JsonCursor } from "./cursor.js";
import { faultAt } from "./faults.js";

/** A cursor over bytes `start` to `end` of a UTF-8 file. They are read into `spare` if they fit. */
export function loadJson(file: NamedFile, start: number, end: number, spare?: Buffer): JsonCursor {
  const room = spare && spare.length > end - start ? spare : Buffer.allocUnsafe(end - start + 1);
  const length = readInto(file.path, room.subarray(0, end - start), start);
  room[length] = 0;
  const bytes = room.subarray(0, length + 1);
  if (!isUtf8(bytes)) refuseEncoding(file, bytes, start);
  return new JsonCursor(bytes, file, start);
}

function refuseEncoding(file: NamedFile, bytes: Buffer, offset: number): void {
  const mended = Buffer.from(bytes.toString());
  let at = 0;
  while (bytes[at] === mended[at]) at++;
  // Text that stops inside a character was cut short, which the parser will say.
  if (bytes.subarray(at + 1, -1).every((byte) => (byte & 0xc0) === 0x80)) return;
  const remedy = "Save the file as UTF-8, or name its encoding with `encoding` (--encoding), such as windows-1252.";
  throw faultAt(file, offset + at, "This text is not valid UTF-8.", remedy);
}

/**
 * The file itself, or a copy of it in UTF-8. The `encoding` option counts only for a file that is not valid UTF-8,
 * since one option may cover a layer's shapefiles and its GeoJSON alike.
 */
export async function asUtf8(file: NamedFile, encoding: string | undefined, scratch: string): Promise<NamedFile> {
  const wide = wideEncoding(readRange(file.path, 0, 4));
  const name = wide ?? encoding;
  if (name === undefined) return file;
  const decoder = decoderFor(name, file.label);
  if (decoder.name === "utf-8" || (!wide && isUtf8File(file.path))) return file;
  const text = await import("../text-file.js");
  return { path: text.asUtf8(file, decoder, scratch), label: file.label };
}

function isUtf8File(path: string): boolean {
  const { size } = statSync(path);
  for (let start = 0; start < size;) {
    const bytes = readRange(path, start, start + (1 << 20));
    let end = bytes.length;
    // The last character may be incomplete, so it starts the next chunk.
    if (start + end < size)
      do end--;
      while (end > bytes.length - 4 && (bytes[end] & 0xc0) === 0x80);
    if (!isUtf8(bytes.subarray(0, end))) return false;
    start += end;
  }
  return true;
}
