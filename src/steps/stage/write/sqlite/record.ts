import { ByteWriter } from "../../../../core/bytes/buffer.js";
import { putVarint, varintBytes } from "./pages.js";

/** A whole number stands for an integer, any other for a real. */
export type SqlValue = null | number | string | Uint8Array;

/** Bytes by serial type, for the integers' types 1 to 6. */
const INTEGER_BYTES = [0, 1, 2, 3, 4, 6, 8];
const INTEGER_LIMITS = INTEGER_BYTES.map((bytes) => 2 ** (8 * bytes - 1));

/** Encodes rows in SQLite's record format: the serial type of each value, then the values. */
export class RecordEncoder {
  private readonly body = new ByteWriter();
  private readonly record = new ByteWriter();
  private types: number[] = [];

  null(): void {
    this.types.push(0);
  }

  integer(value: number): void {
    if (value === 0 || value === 1) return void this.types.push(8 + value);
    let type = 1;
    while (type < 6 && Math.abs(value) >= INTEGER_LIMITS[type]) type++;
    if (type === 6) return this.bigint(BigInt(value));
    const at = this.body.extend(INTEGER_BYTES[type]);
    for (let place = this.body.length - 1; place >= at; place--, value = Math.floor(value / 256)) {
      this.body.bytes[place] = value & 255;
    }
    this.types.push(type);
  }

  bigint(value: bigint): void {
    const at = this.body.extend(8);
    this.body.numbers.setBigInt64(at, value);
    this.types.push(6);
  }

  real(value: number): void {
    this.body.float64(value, false);
    this.types.push(7);
  }

  text(value: string): void {
    this.types.push(13 + 2 * this.body.text(value));
  }

  /** One blob, from one piece or two. */
  blob(bytes: Uint8Array, rest?: Uint8Array): void {
    this.body.append(bytes);
    if (rest) this.body.append(rest);
    this.types.push(12 + 2 * (bytes.length + (rest?.length ?? 0)));
  }

  /** The record of the values given since the last. It is good until the next. */
  take(): Uint8Array {
    const { record, body, types } = this;
    let typeBytes = 0;
    for (let value = 0; value < types.length; value++) typeBytes += varintBytes(types[value]);
    // The header's length counts its own bytes.
    const header = typeBytes + varintBytes(typeBytes + varintBytes(typeBytes));
    record.length = 0;
    record.extend(header);
    let at = putVarint(record.bytes, 0, header);
    for (let value = 0; value < types.length; value++) at = putVarint(record.bytes, at, types[value]);
    record.append(body.view());
    body.length = 0;
    this.types = [];
    return record.view();
  }

  encode(values: SqlValue[]): Uint8Array {
    for (const value of values) {
      if (value === null) this.null();
      else if (typeof value === "string") this.text(value);
      else if (typeof value !== "number") this.blob(value);
      else if (Number.isSafeInteger(value)) this.integer(value);
      else this.real(value);
    }
    return this.take();
  }
}
