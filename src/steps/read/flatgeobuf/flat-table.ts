import { Malformed } from "../../../core/features/malformed.js";

/**
 * A FlatBuffers table, with every offset checked. The generated readers check none, and give zeros past the end.
 * Fields are known by their position in the schema.
 */
export class FlatTable {
  readonly bytes: Buffer;
  private readonly at: number;

  /** The table that the offset at `pointer` leads to: by default, the root. */
  constructor(bytes: Buffer, pointer = 0) {
    this.bytes = bytes;
    this.at = this.follow(pointer);
  }

  integer(field: number, size: number, absent = 0): number {
    const at = this.locate(field);
    if (at === 0) return absent;
    return size === 8
      ? Number(this.bytes.readBigUInt64LE(this.check(at, 8)))
      : this.bytes.readUIntLE(this.check(at, size), size);
  }

  table(field: number): FlatTable | undefined {
    const at = this.locate(field);
    return at === 0 ? undefined : new FlatTable(this.bytes, at);
  }

  /** Where a vector of items of `size` bytes starts and ends. */
  vector(field: number, size: number): [start: number, end: number] {
    const pointer = this.locate(field);
    if (pointer === 0) return [0, 0];
    const at = this.follow(pointer);
    const length = size * this.bytes.readUInt32LE(at);
    return [this.check(at + 4, length), at + 4 + length];
  }

  text(field: number): string {
    return this.bytes.toString("utf8", ...this.vector(field, 1));
  }

  tables(field: number): FlatTable[] {
    const [start, end] = this.vector(field, 4);
    const tables = [];
    for (let at = start; at < end; at += 4) tables.push(new FlatTable(this.bytes, at));
    return tables;
  }

  private follow(pointer: number): number {
    return this.check(pointer + this.bytes.readUInt32LE(this.check(pointer, 4)), 4);
  }

  /** The position of a field, or 0 if it is absent. */
  private locate(field: number): number {
    const { bytes, at } = this;
    const directory = this.check(at - bytes.readInt32LE(at), 4);
    if (4 + 2 * field >= bytes.readUInt16LE(directory)) return 0;
    const offset = bytes.readUInt16LE(this.check(directory + 4 + 2 * field, 2));
    return offset && at + offset;
  }

  private check(at: number, length: number): number {
    if (at < 0 || at + length > this.bytes.length) throw new Malformed("A length or offset points outside its record.");
    return at;
  }
}
