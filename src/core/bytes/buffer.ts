import { grow } from "./grow.js";

const encoder = new TextEncoder();

/** A reusable buffer that grows. Call `reserve` before `byte`, the varints and `open`; the rest make their own room. */
export class ByteWriter {
  bytes = new Uint8Array(4096);
  /** Kept at hand, since `bytes.buffer` and `subarray` are slow. */
  private memory = this.bytes.buffer;
  /** The same memory as `bytes`. Growing replaces both. */
  numbers = new DataView(this.memory);
  length = 0;

  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.enlarge(count);
  }

  private enlarge(count: number): void {
    this.bytes = grow(this.bytes, Math.max(this.length + count, 2 * this.bytes.length));
    this.memory = this.bytes.buffer;
    this.numbers = new DataView(this.memory);
  }

  /** Counts this many more bytes as written, for the caller to fill. Gives where they start. */
  extend(count: number): number {
    this.reserve(count);
    this.length += count;
    return this.length - count;
  }

  byte(value: number): void {
    this.bytes[this.length++] = value;
  }

  /** A whole number below 2^31. */
  varint(value: number): void {
    const { bytes } = this;
    let at = this.length;
    for (; value > 127; value >>= 7) bytes[at++] = value | 128;
    bytes[at] = value;
    this.length = at + 1;
  }

  /** A whole number up to 2^53. */
  longVarint(value: number): void {
    for (; value >= 2 ** 31; value = Math.floor(value / 128)) this.byte((value % 128) | 128);
    this.varint(value | 0);
  }

  /** Little-endian. */
  uint32(value: number): void {
    const at = this.extend(4);
    this.numbers.setUint32(at, value, true);
  }

  float64(value: number, littleEndian = true): void {
    const at = this.extend(8);
    this.numbers.setFloat64(at, value, littleEndian);
  }

  /** Writes UTF-8, and gives the number of bytes. */
  text(text: string): number {
    this.reserve(3 * text.length);
    const { bytes, length: start } = this;
    // For short ASCII, a loop is several times quicker than the call into Node.
    let count = 0;
    for (const end = text.length > 64 ? 0 : text.length; count < end; count++) {
      const code = text.charCodeAt(count);
      if (code >= 0x80) break;
      bytes[start + count] = code;
    }
    if (count < text.length) count = encoder.encodeInto(text, this.view(start, start + 3 * text.length)).written;
    this.length += count;
    return count;
  }

  append(from: Uint8Array): void {
    const at = this.extend(from.length);
    this.bytes.set(from, at);
  }

  copy(from: Uint8Array, start: number, end: number): void {
    this.reserve(end - start);
    const { bytes } = this;
    let at = this.length;
    if (end - start > 96) bytes.set(from.subarray(start, end), at);
    else for (let i = start; i < end; i++) bytes[at++] = from[i];
    this.length += end - start;
  }

  /** Leaves room for the length of what follows. Pass the result to `close`. */
  open(): number {
    return ++this.length;
  }

  close(start: number): void {
    const size = this.length - start;
    if (size < 128) {
      this.bytes[start - 1] = size;
      return;
    }
    const extra = ((31 - Math.clz32(size)) / 7) | 0;
    this.reserve(extra);
    this.bytes.copyWithin(start + extra, start, start + size);
    this.length = start - 1;
    this.varint(size);
    this.length += size;
  }

  /** What has been written, or some of it. It is good until the next write. */
  view(start = 0, end = this.length): Uint8Array {
    return new Uint8Array(this.memory, start, end - start);
  }
}

export class ByteReader {
  bytes: Uint8Array = new Uint8Array(0);
  at = 0;

  seek(bytes: Uint8Array, at: number): this {
    this.bytes = bytes;
    this.at = at;
    return this;
  }

  varint(): number {
    let byte = this.bytes[this.at++];
    let value = byte & 127;
    for (let scale = 128; byte > 127; scale *= 128) value += ((byte = this.bytes[this.at++]) & 127) * scale;
    return value;
  }
}
