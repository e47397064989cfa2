import { grow } from "./grow.js";

/** A reusable buffer for Protocol Buffers' encodings. Call `reserve` before writing bytes and varints. */
export class ByteWriter {
  bytes = new Uint8Array(4096);
  length = 0;

  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.bytes = grow(this.bytes, this.length + count);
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

  view(): Uint8Array {
    return this.bytes.subarray(0, this.length);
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
