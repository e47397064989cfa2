import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { decoderFor } from "../encoding.js";
import { type NamedFile, readRange, scratchFolder } from "../files.js";
import { decodeFile } from "../text-file.js";

const COLUMBUS = "INDEX,TAG,DATE,TIME,LATITUDE N/S,LONGITUDE E/W,";

/** Columbus loggers fill their fields with zero bytes. For such a log, the path of a copy without them. */
export function withoutPadding(file: NamedFile, scratch: string): string | undefined {
  const head = readRange(file.path, 0, 1024);
  if (!head.toString("latin1").startsWith(COLUMBUS) || !head.includes(0)) return undefined;
  const path = join(scratchFolder(scratch), "text");
  for (const text of decodeFile(file.path, decoderFor("utf-8"))) appendFileSync(path, text.replaceAll("\0", ""));
  return path;
}
