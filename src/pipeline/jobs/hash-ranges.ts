import type { FileRange } from "../../steps/store/files.js";
import { hashFile } from "../cache/digest.js";

export function run(ranges: FileRange[]): string[] {
  return ranges.map(({ file, offset, length }) => hashFile(file, offset, length));
}
