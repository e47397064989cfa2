import { ByteReader, type ByteWriter } from "../bytes/buffer.js";
import type { Value } from "../features/batch.js";
import type { TileValue } from "./layer.js";
import { DELIMITED, FIXED_32, FIXED_64, VALUE, VARINT } from "./schema.js";

/** Below this, an integer's zigzag form passes 2^53, and JavaScript decoders lose its sign. */
const LEAST_SIGNED = -(2 ** 52);

const number = new DataView(new ArrayBuffer(8));
const numberBytes = new Uint8Array(number.buffer);
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const reader = new ByteReader();

/** Writes a value as a tile holds it: the length of a Value message, then the message. */
export function writeValue(out: ByteWriter, value: TileValue): void {
  out.reserve(16);
  const start = out.open();
  if (typeof value === "string") writeText(out, VALUE.string, value);
  else if (typeof value === "boolean") writeUnsigned(out, VALUE.bool, Number(value));
  else if (typeof value === "bigint" || (Number.isSafeInteger(value) && value > LEAST_SIGNED)) {
    if (value >= 0) writeUnsigned(out, VALUE.uint, value);
    else writeUnsigned(out, VALUE.sint, typeof value === "bigint" ? -2n * value - 1n : -2 * value - 1);
  } else if (Math.fround(value) === value) {
    out.byte((VALUE.float << 3) | FIXED_32);
    number.setFloat32(0, value, true);
    out.copy(numberBytes, 0, 4);
  } else {
    out.byte((VALUE.double << 3) | FIXED_64);
    out.float64(value);
  }
  out.close(start);
}

/** Takes up to 11 bytes, which the caller reserves. */
export function writeUnsigned(out: ByteWriter, field: number, value: number | bigint): void {
  out.byte((field << 3) | VARINT);
  if (typeof value === "number") return out.longVarint(value);
  for (; value > 127n; value >>= 7n) out.byte(Number(value & 127n) | 128);
  out.byte(Number(value));
}

/** Starts a field whose length is not yet known, in 2 bytes that the caller reserves. End it with `out.close`. */
export function openField(out: ByteWriter, field: number): number {
  out.byte((field << 3) | DELIMITED);
  return out.open();
}

export function writeText(out: ByteWriter, field: number, text: string): void {
  out.reserve(2);
  const start = openField(out, field);
  out.text(text);
  out.close(start);
}

/** Reads a value of the store, which is sound. Those of other tools' tiles need the checks of read.ts. */
export function readValue(bytes: Uint8Array, at: number): Value {
  reader.seek(bytes, at).varint();
  const field = reader.varint() >> 3;
  if (field === VALUE.float || field === VALUE.double) {
    numberBytes.set(bytes.subarray(reader.at, reader.at + 8));
    return field === VALUE.float ? number.getFloat32(0, true) : number.getFloat64(0, true);
  }
  const word = reader.varint();
  if (field === VALUE.string) return decoder.decode(bytes.subarray(reader.at, reader.at + word));
  return field === VALUE.bool ? word === 1 : field === VALUE.sint ? -(word + 1) / 2 : word;
}
