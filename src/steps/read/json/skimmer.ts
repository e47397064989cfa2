import { MAX_FEATURE_BYTES } from "../../../core/features/limits.js";
import { readInto } from "../files.js";
import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  isSpace,
  NEWLINE,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  RECORD_SEPARATOR,
} from "./bytes.js";

const WINDOW_BYTES = 1 << 18;
export const END = -1;

/** Finds where JSON values end, in a file of any size, several times as fast as parsing. It checks no syntax. */
export class JsonSkimmer {
  private readonly path: string;
  private readonly words = new Int32Array(WINDOW_BYTES / 4);
  private readonly bytes = Buffer.from(this.words.buffer);
  private offset = 0;
  private length = 0;
  private at = 0;

  constructor(path: string) {
    this.path = path;
  }

  get position(): number {
    return this.offset + this.at;
  }

  set position(position: number) {
    if (position < this.offset || position > this.offset + this.length) [this.offset, this.length] = [position, 0];
    this.at = position - this.offset;
  }

  /** The next byte that is not `passedOver`, or END. */
  peek(passedOver: (byte: number) => boolean = isSpace): number {
    for (; this.at < this.length || this.refill(); this.at++) {
      if (!passedOver(this.bytes[this.at])) return this.bytes[this.at];
    }
    return END;
  }

  /** Steps over the next byte if it is this one. */
  take(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  /** Steps over the next value. False if the file ends first, or the value passes the size limit. */
  skip(): boolean {
    const first = this.peek();
    if (first === OPEN_OBJECT) return this.skipNested(OPEN_OBJECT, CLOSE_OBJECT);
    if (first === OPEN_ARRAY || first === QUOTE) return this.skipNested(OPEN_ARRAY, CLOSE_ARRAY);
    const start = this.position;
    this.peek((byte) => byte !== COMMA && byte !== CLOSE_ARRAY && byte !== CLOSE_OBJECT && !isSpace(byte));
    return this.position > start;
  }

  /**
   * Moves to the first top-level object that starts a line between `from` and about `to`, if there is one. No context
   * is needed: a line end is never inside a string, and only at the top level can `{` follow `}` without a comma.
   */
  jumpToLine(from: number, to: number): boolean {
    const back = this.position;
    for (this.position = from; this.position < to && this.refill(); this.at = this.length) {
      const bytes = this.bytes.subarray(0, this.length);
      for (let end = bytes.indexOf(NEWLINE); end >= 0;) {
        let [before, after] = [end, end];
        while (before > 0 && isSpace(bytes[before])) before--;
        while (after < bytes.length - 1 && (isSpace(bytes[after]) || bytes[after] === RECORD_SEPARATOR)) after++;
        if (bytes[before] === CLOSE_OBJECT && bytes[after] === OPEN_OBJECT) {
          this.at = after;
          return true;
        }
        end = bytes.indexOf(NEWLINE, after + 1);
      }
    }
    this.position = back;
    return false;
  }

  /** Steps over a string, or a container and all that it holds, counting only its own kind of bracket. */
  private skipNested(open: number, close: number): boolean {
    const { bytes, words } = this;
    const limit = this.position + MAX_FEATURE_BYTES;
    let depth = 0;
    let inString = false;
    do {
      const { length } = this;
      let { at } = this;
      while (at < length) {
        if (inString) {
          let byte = 0;
          while (at < length && (byte = bytes[at++]) !== QUOTE) if (byte === BACKSLASH) at++;
          inString = byte !== QUOTE;
        } else {
          const byte = bytes[at++];
          if (byte === QUOTE) inString = true;
          else if (byte === open) depth++;
          else if (byte === close) depth--;
          else if (open === OPEN_OBJECT && (at & 3) === 0) at = nextQuoteOrBrace(words, at >> 2, length >> 2) << 2;
        }
        if (depth === 0 && !inString) {
          this.at = at;
          return true;
        }
      }
      this.at = at;
    } while (this.position < limit && this.refill());
    return false;
  }

  private refill(): boolean {
    this.offset += this.at;
    this.at = 0;
    this.length = readInto(this.path, this.bytes, this.offset);
    return this.length > 0;
  }
}

/**
 * The first word that may hold a quote or a brace, testing its four bytes at once. Braces have bits 5 and 6 both set,
 * which nothing in a list of coordinates has.
 */
function nextQuoteOrBrace(words: Int32Array, index: number, end: number): number {
  for (; index < end; index++) {
    const word = words[index];
    const quotesZeroed = word ^ 0x22222222;
    const quotes = (((quotesZeroed - 0x01010101) | 0) & ~quotesZeroed) >> 2;
    if (((quotes | (word & (word >> 1))) & 0x20202020) !== 0) break;
  }
  return index;
}
