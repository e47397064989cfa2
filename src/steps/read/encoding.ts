import { createRequire } from "node:module";
import { StringDecoder } from "node:string_decoder";
import { TilestageError } from "../../core/errors.js";

/** Turns bytes into text. A byte-order mark is kept, and a byte that means nothing becomes U+FFFD. */
export interface Decoder {
  /** One spelling for each encoding: `utf-8`, `utf-16le`, `windows-1252`, `cp437`, `iso-8859-2`, `shift_jis`. */
  name: string;
  decode(bytes: Uint8Array): string;
  /** For text that arrives in pieces, which may end inside a character. */
  stream(): { write(bytes: Buffer): string; end(): string | undefined };
}

const CODE_PAGES: Record<string, string> = {
  65001: "utf-8",
  1200: "utf-16le",
  1201: "utf-16be",
  874: "windows-874",
  932: "shift_jis",
  936: "gbk",
  949: "cp949",
  950: "big5",
  10000: "macintosh",
  10006: "macgreek",
  10007: "maccyrillic",
  10029: "maccenteuro",
  20127: "windows-1252",
  20866: "koi8-r",
  20932: "euc-jp",
  21866: "koi8-u",
  51932: "euc-jp",
  51949: "cp949",
  54936: "gb18030",
};

const ALIASES: Record<string, string> = {
  utf8: "utf-8",
  utf8bom: "utf-8",
  utf8sig: "utf-8",
  utf16: "utf-16le",
  utf16le: "utf-16le",
  ucs2: "utf-16le",
  utf16be: "utf-16be",
  utf32: "utf-32le",
  utf32le: "utf-32le",
  utf32be: "utf-32be",
  // Files that claim these hold curly quotes and euro signs as often as not, never C1 controls.
  ansi: "windows-1252",
  ascii: "windows-1252",
  usascii: "windows-1252",
  latin1: "windows-1252",
  oem: "cp437",
  sjis: "shift_jis",
  shiftjis: "shift_jis",
  macroman: "macintosh",
};

function standardName(name: string): string {
  const key = name.toLowerCase().replace(/[^a-z0-9]/g, "");
  if (Object.hasOwn(ALIASES, key)) return ALIASES[key];
  const page = /^(?:cp|ansi|oem|ibm|dos|ms|win|windows|codepage)?0*(\d+)$/.exec(key)?.[1];
  const isoPart = /^(?:iso)?8859(\d+)$/.exec(key)?.[1] ?? (Number(page) > 28590 && Number(page) - 28590);
  if (page && Object.hasOwn(CODE_PAGES, page)) return CODE_PAGES[page];
  if (isoPart) return Number(isoPart) === 1 ? "windows-1252" : `iso-8859-${isoPart}`;
  if (page) return /^125\d$/.test(page) ? `windows-${page}` : `cp${page}`;
  return name.trim().toLowerCase();
}

const asBuffer = (bytes: Uint8Array) =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

let loaded: typeof import("iconv-lite") | undefined;

/** TextDecoder has no DOS code pages, and some Node versions decode windows-1252 as Latin-1. */
export function loadIconv(): typeof import("iconv-lite") {
  return (loaded ??= createRequire(import.meta.url)("iconv-lite"));
}

/** The decoder for a name or code page number as people and `.cpg` files spell them, if there is one. */
export function findDecoder(encodingName: string): Decoder | undefined {
  const name = standardName(encodingName);
  if (name === "utf-8") {
    return { name, decode: (bytes) => asBuffer(bytes).toString(), stream: () => new StringDecoder() };
  }
  const iconv = loadIconv();
  if (/^(base64|hex|binary|_)/.test(name) || !iconv.encodingExists(name)) return undefined;
  return {
    name,
    decode: (bytes) => iconv.decode(asBuffer(bytes), name, { stripBOM: false }),
    stream: () => iconv.getDecoder(name, { stripBOM: false }),
  };
}

/** As `findDecoder`, but an unknown name is an error, about `file` if given. */
export function decoderFor(encodingName: string, file?: string): Decoder {
  const decoder = findDecoder(encodingName);
  if (decoder) return decoder;
  throw new TilestageError("config", {
    file,
    problem: `The encoding ${JSON.stringify(encodingName)} is not known.`,
    remedy: "Set `encoding` to a name such as utf-8, windows-1252, iso-8859-2, cp850 or shift_jis.",
  });
}
