import { type NamedFile, readInto } from "../files.js";
import { MAX_FEATURE_BYTES } from "../limits.js";
import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  NEWLINE,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  RECORD_SEPARATOR,
  isSpace,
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

  constructor(file: NamedFile) {
    this.path = file.path;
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
   * Moves to the first top-level object that starts a line within a window after `from`, if there is one. No context
   * is needed: a line end is never inside a string, and only at the top level can `{` follow `}` without a comma.
   */
  jumpToLine(from: number): boolean {
    const back = this.position;
    this.position = from;
    this.refill();
    const bytes = this.bytes.subarray(0, this.length);
    for (let end = bytes.indexOf(NEWLINE); end >= 0;) {
      let [before, after] = [end, end];
      while (isSpace(bytes[before])) before--;
      while (isSpace(bytes[after]) || bytes[after] === RECORD_SEPARATOR) after++;
      if (bytes[before] === CLOSE_OBJECT && bytes[after] === OPEN_OBJECT) {
        this.at = after;
        return true;
      }
      end = bytes.indexOf(NEWLINE, after);
    }
    this.position = back;
    return false;
  }

  /** Steps over a string, or a container and all that it holds, counting only its own kind of bracket. */
  private skipNested(open: number, close: number): boolean {
    const { bytes, words } = this;
    const limit = this.position + MAX_FEATURE_BYTES;
    const byWords = open === OPEN_OBJECT;
    let depth = 0;
    let inString = false;
    do {
      const { length } = this;
      const wordCount = length >> 2;
      let { at } = this;
      while (at < length) {
        const byte = bytes[at++];
        if (inString) {
          if (byte === BACKSLASH) at++;
          if (byte !== QUOTE) continue;
          inString = false;
        } else if (byte === QUOTE) {
          inString = true;
          continue;
        } else if (byte === open) {
          depth++;
        } else if (byte === close) {
          depth--;
        } else if (byWords && (at & 3) === 0) {
          let word = at >> 2;
          while (word < wordCount && !mayHoldQuoteOrBrace(words[word])) word++;
          at = word << 2;
        }
        if (depth === 0) {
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

/** Tests four bytes at once. Braces have bits 5 and 6 both set, which nothing in a list of coordinates has. */
function mayHoldQuoteOrBrace(word: number): boolean {
  const quotesZeroed = word ^ 0x22222222;
  return ((((quotesZeroed - 0x01010101) & ~quotesZeroed) | ((word << 1) & (word << 2))) & 0x80808080) !== 0;
}
