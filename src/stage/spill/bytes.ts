/** A buffer that grows as it is written. */
export class Bytes {
  buffer = Buffer.allocUnsafeSlow(1 << 12);
  view = new DataView(this.buffer.buffer);
  length = 0;

  /** Makes room for `count` more bytes and counts them as written. Gives where they start. Read `view` after it. */
  extend(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.buffer.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(this.length, 2 * this.buffer.length));
      this.buffer.copy(larger, 0, 0, start);
      this.buffer = larger;
      this.view = new DataView(larger.buffer);
    }
    return start;
  }

  byte(value: number): void {
    const at = this.extend(1);
    this.buffer[at] = value;
  }

  uint32(value: number): void {
    const at = this.extend(4);
    this.view.setUint32(at, value, true);
  }

  float64(value: number, littleEndian = true): void {
    const at = this.extend(8);
    this.view.setFloat64(at, value, littleEndian);
  }

  append(bytes: Uint8Array): void {
    const at = this.extend(bytes.length);
    this.buffer.set(bytes, at);
  }

  /** Writes UTF-8, and gives the number of bytes. */
  text(text: string): number {
    const start = this.extend(3 * text.length);
    const { buffer } = this;
    // For short ASCII, a loop is several times quicker than the call into Node.
    let count = 0;
    for (; count < text.length && count < 64 && text.charCodeAt(count) < 0x80; count++) {
      buffer[start + count] = text.charCodeAt(count);
    }
    if (count < text.length) count = buffer.write(text, start);
    this.length = start + count;
    return count;
  }

  /** What has been written. It is good until the next write. */
  get written(): Uint8Array {
    return new Uint8Array(this.view.buffer, 0, this.length);
  }
}
