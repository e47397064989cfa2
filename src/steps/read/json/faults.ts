import { TilestageError } from "../../../core/errors.js";
import { type NamedFile, readRange } from "../files.js";
import { NEWLINE } from "./bytes.js";

const CHUNK_BYTES = 1 << 20;

/** "line 3, column 14". Lines are counted only now, so that reading never pays for them. */
export function placeOf(file: NamedFile, position: number): string {
  let line = 1;
  let column = 1;
  for (let start = 0; start < position; start += CHUNK_BYTES) {
    const bytes = readRange(file.path, start, Math.min(position, start + CHUNK_BYTES));
    let from = start === 0 && bytes[0] === 0xef ? 3 : 0;
    for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, from)) {
      line++;
      column = 1;
      from = at + 1;
    }
    for (let at = from; at < bytes.length; at++) if ((bytes[at] & 0xc0) !== 0x80) column++;
  }
  return `line ${line}, column ${column}`;
}

export function faultAt(file: NamedFile, position: number, problem: string, remedy: string): TilestageError {
  return new TilestageError("input", { file: file.label, place: placeOf(file, position), problem, remedy });
}

export function syntaxError(file: NamedFile, position: number, expected: string): TilestageError {
  const found = readRange(file.path, position, position + 64).toString();
  if (found === "") {
    const problem = "The file ends in the middle of its JSON, so it was cut short.";
    return faultAt(file, position, problem, "Download or export it again.");
  }
  const excerpt = /^[\r\n]/.test(found) ? "the end of the line" : JSON.stringify(found.split(/[\r\n]/)[0].slice(0, 16));
  const problem = `This is not valid JSON: expected ${expected}, but found ${excerpt}.`;
  return faultAt(file, position, problem, "Mend the file there, or export it again.");
}
