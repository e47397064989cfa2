import { isUtf8 } from "node:buffer";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { guessCodePage, guessNotice, WordSample } from "./code-pages/guess.js";
import { type Decoder, decoderFor } from "./encoding.js";
import { type NamedFile, readRange, scratchFolder } from "./files.js";
import { wideEncoding } from "./sniff.js";
import { quote } from "./table/cells.js";

const CHUNK_BYTES = 1 << 18;
const SET_ENCODING = "Save the file as UTF-8, or set `encoding` (--encoding)";

function* chunksOf(path: string): Generator<Buffer> {
  for (let at = 0, chunk; (chunk = readRange(path, at, at + CHUNK_BYTES)).length > 0; at += CHUNK_BYTES) yield chunk;
}

/** A text file's encoding: from its byte-order mark, else the one given, else UTF-8, else a sound guess. */
export function chooseDecoder(file: NamedFile, given: string | undefined, notices: string[]): Decoder {
  const head = readRange(file.path, 0, 4);
  const chosen = given === undefined ? undefined : decoderFor(given, file.label);
  const marked = { fffe0000: "utf-32le", "0000feff": "utf-32be" }[head.toString("hex")] ?? wideEncoding(head);
  if (marked) return decoderFor(marked);
  const saysUtf8 = head.toString("hex").startsWith("efbbbf") || chosen?.name === "utf-8";
  if (chosen && !saysUtf8) return chosen;
  const fault = findFault(file.path);
  if (!fault) return decoderFor("utf-8");
  const fail = (problem: string, remedy: string) =>
    new TilestageError("input", { file: file.label, place: `line ${fault.line}`, problem, remedy });
  if (fault.isBinary) {
    throw fail("There is a zero byte, so this is not text, or is damaged.", `If it is UTF-16: ${SET_ENCODING}.`);
  }
  // A line's start is never inside a character.
  const lead = readRange(file.path, Math.max(0, fault.offset - 1000), fault.offset);
  const start = fault.offset - lead.length + lead.lastIndexOf("\n") + 1;
  if (saysUtf8 || fault.followsUtf8 || hasUtf8Letters(readRange(file.path, start, fault.offset + CHUNK_BYTES))) {
    const word = /[^\s,;|"<>]{0,12}[\x80-\xff][^\s,;|"<>]{0,12}/.exec(fault.context)?.[0] ?? "";
    throw fail(
      `The file is mostly UTF-8, but ${quote(Buffer.from(word, "latin1").toString())} is not.`,
      `Retype that text. Otherwise: ${SET_ENCODING}.`,
    );
  }
  const sample = new WordSample();
  sample.add(readRange(file.path, start, start + 4 * CHUNK_BYTES));
  const guess = guessCodePage(sample.words);
  if (!guess.isSound) {
    throw fail(
      "The text is not UTF-8, and its encoding cannot be told.",
      `${SET_ENCODING}: ${guess.readings.join(", ")}.`,
    );
  }
  notices.push(guessNotice("The text", guess));
  return guess.decoder;
}

/** The path of the file's text as valid UTF-8: its own, or that of a copy in `scratch`. */
export function asUtf8(file: NamedFile, decoder: Decoder, scratch: string): string {
  return decoder.name === "utf-8" ? file.path : copyText(file.path, decoder, scratch);
}

/** The path of a copy in UTF-8, each piece of which has been through `edit`. */
export function copyText(path: string, decoder: Decoder, scratch: string, edit = (text: string) => text): string {
  const copy = join(scratchFolder(scratch), "text");
  for (const text of decodeFile(path, decoder)) appendFileSync(copy, edit(text));
  return copy;
}

export function* decodeFile(path: string, decoder: Decoder): Generator<string> {
  const stream = decoder.stream();
  let held = "";
  for (const chunk of chunksOf(path)) {
    const text = held + stream.write(chunk);
    // Half of a surrogate pair cannot be written alone.
    held = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : "";
    yield held ? text.slice(0, -1) : text;
  }
  yield held + (stream.end() ?? "");
}

/** The first place at which the file is not UTF-8 text. */
function findFault(path: string) {
  let followsUtf8 = false;
  for (let start = 0; ;) {
    let bytes = readRange(path, start, start + CHUNK_BYTES);
    if (bytes.length === 0) return undefined;
    if (bytes.length === CHUNK_BYTES) {
      let end = bytes.length - 1;
      while (end > bytes.length - 4 && (bytes[end] & 0xc0) === 0x80) end--;
      bytes = bytes.subarray(0, end);
    }
    const zero = bytes.indexOf(0);
    if (zero >= 0 || !isUtf8(bytes)) {
      const mended = Buffer.from(bytes.toString());
      const at = zero >= 0 ? zero : bytes.findIndex((byte, index) => byte !== mended[index]);
      const offset = start + Math.max(0, at);
      const context = readRange(path, Math.max(0, offset - 12), offset + 24).toString("latin1");
      followsUtf8 ||= hasUtf8Letters(bytes.subarray(0, at));
      return { offset, context, line: lineAt(path, offset), isBinary: zero >= 0, followsUtf8 };
    }
    followsUtf8 ||= start < 16 * CHUNK_BYTES && hasUtf8Letters(bytes);
    start += bytes.length;
  }
}

/** Whether more of the bytes past ASCII form UTF-8 than chance would have it. */
function hasUtf8Letters(bytes: Buffer): boolean {
  const wide = bytes.toString().replace(/[^\x80-\uffff]+/g, "");
  return wide.replaceAll("\ufffd", "").length > wide.length * 0.6;
}

function lineAt(path: string, offset: number): number {
  let [feeds, returns] = [0, 0];
  for (let start = 0; start < offset; start += CHUNK_BYTES) {
    for (const byte of readRange(path, start, Math.min(offset, start + CHUNK_BYTES))) {
      if (byte === 10) feeds++;
      else if (byte === 13) returns++;
    }
  }
  return 1 + Math.max(feeds, returns);
}
