/** A buffer that grows as it is written. */
export class Bytes {
  buffer = Buffer.allocUnsafeSlow(1 << 12);
  private memory = this.buffer.buffer;
  view = new DataView(this.memory);
  length = 0;

  /** Makes room for `count` more bytes and counts them as written. Gives where they start. Read `view` after it. */
  extend(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.buffer.length) this.grow(start);
    return start;
  }

  private grow(used: number): void {
    const larger = Buffer.allocUnsafeSlow(Math.max(this.length, 2 * this.buffer.length));
    this.buffer.copy(larger, 0, 0, used);
    this.buffer = larger;
    this.memory = larger.buffer;
    this.view = new DataView(this.memory);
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
    for (const end = text.length > 64 ? 0 : text.length; count < end; count++) {
      const code = text.charCodeAt(count);
      if (code >= 0x80) break;
      buffer[start + count] = code;
    }
    if (count < text.length) count = buffer.write(text, start);
    this.length = start + count;
    return count;
  }

  range(start: number, end: number): Uint8Array {
    return new Uint8Array(this.memory, start, end - start);
  }

  /** What has been written. It is good until the next write. */
  get written(): Uint8Array {
    return this.range(0, this.length);
  }
}
