import type { Value } from "../../../core/features/batch.js";
import { MAX_NESTING, tooDeep } from "../../../core/features/limits.js";
import type { NamedFile } from "../files.js";
import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  isSeparator,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipSpace,
  SPACE,
  TAB,
} from "./bytes.js";
import { placeOf, syntaxError } from "./faults.js";
import { readNumber } from "./number.js";

/** The last three are not JSON, but Python writes them. */
const LITERALS: [text: string, value: Value | null][] = [
  ["null", null],
  ["true", true],
  ["false", false],
  ["NaN", NaN],
  ["Infinity", Infinity],
  ["-Infinity", -Infinity],
];

const CACHE_SLOTS = 1024;
const LONGEST_CACHED = 64;
const ESCAPE = /^(["\\/bfnrt]|u[\da-fA-F]{4})/;
/** Fortran and bc write `412.` and `.5`. */
const BARE_POINT = /^-?((0|[1-9]\d*)\.|\.\d+)(e[-+]?\d+)?(?![\w.])/i;
const number = new Float64Array(1);

/**
 * Reads JSON from a stretch of a file, value by value, checking its syntax. Walk a container with
 *
 *     for (let more = json.enter(CLOSE_OBJECT); more; more = json.next(CLOSE_OBJECT)) { json.key(); json.skip(); }
 */
export class JsonCursor {
  /** The stretch and then a zero byte, which stops every loop without a test for the end. */
  readonly bytes: Buffer;
  at = 0;
  readonly file: NamedFile;
  private readonly offset: number;
  // Short strings seen before, by hash, with where their bytes are: keys and categories are decoded once.
  private readonly cached: string[] = new Array<string>(CACHE_SLOTS).fill("");
  private readonly cachedAt = new Int32Array(CACHE_SLOTS);
  private readonly cachedLength = new Uint8Array(CACHE_SLOTS);
  private readonly repeated = new Uint8Array(CACHE_SLOTS);

  constructor(bytes: Buffer, file: NamedFile, offset: number) {
    this.bytes = bytes;
    this.file = file;
    this.offset = offset;
  }

  /** The first byte of what comes next. */
  peek(): number {
    const byte = this.bytes[this.at];
    return byte > SPACE ? byte : this.bytes[(this.at = skipSpace(this.bytes, this.at))];
  }

  /** Moves to the next top-level value, if there is one. */
  nextDocument(): boolean {
    while (isSeparator(this.bytes[this.at])) this.at++;
    return this.at < this.bytes.length - 1;
  }

  /** Steps over the bracket or comma that `peek` has just shown, and says whether an item follows. */
  enter(close: number): boolean {
    this.at++;
    if (this.peek() !== close) return true;
    this.at++;
    return false;
  }

  /** After an item: whether another follows. */
  next(close: number): boolean {
    const byte = this.peek();
    // Hand-written lists often end in a comma.
    if (byte === COMMA) return this.enter(close);
    if (byte !== close) throw this.unexpected(`a comma or ${String.fromCharCode(close)}`);
    this.at++;
    return false;
  }

  key(): string {
    if (this.peek() !== QUOTE) throw this.unexpected("a name in double quotes");
    const key = this.string();
    if (this.peek() !== COLON) throw this.unexpected("a colon");
    this.at++;
    return key;
  }

  /** The next value as an attribute: an integer past 2^53 as its digits, an array or object as compact JSON text. */
  value(): Value | null {
    const byte = this.peek();
    if (byte === QUOTE) return this.string();
    if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) return this.text();
    const start = this.at;
    const end = readNumber(this.bytes, start, number, 0);
    if (end < 0) return this.literal();
    this.at = end;
    if (Math.abs(number[0]) <= Number.MAX_SAFE_INTEGER) return number[0];
    const digits = this.bytes.toString("latin1", start, end);
    return /^-?\d+$/.test(digits) ? digits : number[0];
  }

  /** The next value as compact JSON text, with big integers intact. */
  text(depth = 0): string {
    const byte = this.peek();
    if (byte === QUOTE) return JSON.stringify(this.string());
    if (byte !== OPEN_ARRAY && byte !== OPEN_OBJECT) {
      const value = this.value();
      return typeof value === "string" ? value : JSON.stringify(value);
    }
    this.checkDepth(depth);
    const close = byte === OPEN_ARRAY ? CLOSE_ARRAY : CLOSE_OBJECT;
    const items: string[] = [];
    for (let more = this.enter(close); more; more = this.next(close)) {
      items.push((byte === OPEN_OBJECT ? `${JSON.stringify(this.key())}:` : "") + this.text(depth + 1));
    }
    return byte === OPEN_ARRAY ? `[${items.join(",")}]` : `{${items.join(",")}}`;
  }

  skip(depth = 0): void {
    const byte = this.peek();
    if (byte !== OPEN_ARRAY && byte !== OPEN_OBJECT) return void this.value();
    this.checkDepth(depth);
    const close = byte === OPEN_ARRAY ? CLOSE_ARRAY : CLOSE_OBJECT;
    for (let more = this.enter(close); more; more = this.next(close)) {
      if (byte === OPEN_OBJECT) this.key();
      this.skip(depth + 1);
    }
  }

  checkDepth(depth: number): void {
    if (depth >= MAX_NESTING) throw tooDeep(this.file.label, placeOf(this.file, this.position));
  }

  /** Where the cursor is in the file. */
  get position(): number {
    return this.offset + this.at;
  }

  unexpected(expected: string, at = this.at): Error {
    return syntaxError(this.file, this.offset + at, expected);
  }

  private string(): string {
    const { bytes } = this;
    const start = this.at + 1;
    let at = start;
    let hash = 0;
    for (let byte = bytes[at]; byte !== QUOTE; byte = bytes[++at]) {
      if (byte === BACKSLASH || byte < SPACE) return this.escapedString(start, at);
      hash = (Math.imul(hash, 31) + byte) | 0;
    }
    this.at = at + 1;
    const length = at - start;
    if (length > LONGEST_CACHED) return bytes.toString("utf8", start, at);
    const slot = Math.imul(hash, 0x9e3779b1) >>> 22;
    if (this.cachedLength[slot] === length) {
      const earlier = this.cachedAt[slot];
      let same = 0;
      while (same < length && bytes[earlier + same] === bytes[start + same]) same++;
      if (same === length) return this.repeated[slot] ? this.cached[slot] : this.intern(slot);
    }
    this.repeated[slot] = 0;
    this.cachedAt[slot] = start;
    this.cachedLength[slot] = length;
    return (this.cached[slot] = bytes.toString("utf8", start, at));
  }

  /** V8 compares two property names by address, so a string that repeats is made one. */
  private intern(slot: number): string {
    this.repeated[slot] = 1;
    const holder: Record<string, null> = Object.create(null);
    holder[this.cached[slot]] = null;
    return (this.cached[slot] = Object.keys(holder)[0]);
  }

  private escapedString(start: number, at: number): string {
    const { bytes } = this;
    let tabs = false;
    for (; bytes[at] !== QUOTE; at++) {
      // Raw tabs are common in hand-made files. Raw line ends must stay errors: files are split at them.
      if (bytes[at] === TAB) tabs = true;
      else if (bytes[at] < SPACE || (bytes[at] === BACKSLASH && bytes[++at] < SPACE)) {
        throw this.unexpected("a closing quote", at);
      }
    }
    this.at = at + 1;
    const quoted = bytes.toString("utf8", start - 1, at + 1);
    try {
      return JSON.parse(tabs ? quoted.replaceAll("\t", "\\u0009") : quoted) as string;
    } catch {
      let bad = bytes.indexOf(BACKSLASH, start);
      while (ESCAPE.test(bytes.toString("latin1", bad + 1, bad + 6))) bad = bytes.indexOf(BACKSLASH, bad + 2);
      throw this.unexpected("an escape such as \\n or \\\\", bad);
    }
  }

  private literal(): Value | null {
    const { bytes, at } = this;
    for (const [text, value] of LITERALS) {
      let same = 0;
      while (same < text.length && bytes[at + same] === text.charCodeAt(same)) same++;
      if (same < text.length) continue;
      this.at += same;
      return value;
    }
    const loose = BARE_POINT.exec(bytes.toString("latin1", at, at + 64))?.[0];
    if (loose) {
      this.at += loose.length;
      return Number(loose);
    }
    // A number or word that runs into the end was cut short.
    const cut = bytes.length - at < 64 && /^[\w.+-]+$/.test(bytes.toString("latin1", at, bytes.length - 1));
    throw this.unexpected("a value", cut ? bytes.length - 1 : at);
  }
}
