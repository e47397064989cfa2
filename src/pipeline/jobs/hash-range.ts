import { createHash } from "node:crypto";
import type { FileRange } from "../../steps/store/files.js";
import { copyRange } from "../cache/entry.js";

export function run(range: FileRange): string {
  const hash = createHash("sha256");
  copyRange(range, (bytes) => hash.update(bytes));
  return hash.digest("base64");
}
