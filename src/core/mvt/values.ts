import type { Value } from "../features/batch.js";
import { ByteReader, type ByteWriter } from "../bytes/buffer.js";

// The fields of MVT's Value message, each with its wire type.
const STRING = (1 << 3) | 2;
const FLOAT = (2 << 3) | 5;
const DOUBLE = (3 << 3) | 1;
const UNSIGNED = 5 << 3;
const SIGNED = 6 << 3;
const BOOLEAN = 7 << 3;

const number = new DataView(new ArrayBuffer(8));
const numberBytes = new Uint8Array(number.buffer);
const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const reader = new ByteReader();

/** Writes a value as a tile holds it: the length of a Value message, then the message. */
export function writeValue(out: ByteWriter, value: Value): void {
  out.reserve(16);
  const start = out.open();
  if (typeof value === "string") {
    out.byte(STRING);
    writeText(out, value);
  } else if (typeof value === "boolean") {
    out.byte(BOOLEAN);
    out.byte(value ? 1 : 0);
  } else if (Number.isSafeInteger(value) && value > -(2 ** 52)) {
    out.byte(value >= 0 ? UNSIGNED : SIGNED);
    out.longVarint(value >= 0 ? value : -2 * value - 1);
  } else if (Math.fround(value) === value) {
    out.byte(FLOAT);
    number.setFloat32(0, value, true);
    out.copy(numberBytes, 0, 4);
  } else {
    out.byte(DOUBLE);
    number.setFloat64(0, value, true);
    out.copy(numberBytes, 0, 8);
  }
  out.close(start);
}

/** Writes UTF-8 after its length. */
export function writeText(out: ByteWriter, text: string): void {
  out.reserve(3 * text.length + 8);
  const start = out.open();
  const { bytes } = out;
  let ascii = 0;
  for (let code; ascii < text.length && (code = text.charCodeAt(ascii)) < 128; ascii++) bytes[start + ascii] = code;
  out.length += ascii === text.length ? ascii : encoder.encodeInto(text, bytes.subarray(start)).written;
  out.close(start);
}

/** Reads what `writeValue` wrote. */
export function readValue(bytes: Uint8Array, at: number): Value {
  reader.seek(bytes, at).varint();
  const field = reader.varint();
  if (field === FLOAT || field === DOUBLE) {
    numberBytes.set(bytes.subarray(reader.at, reader.at + 8));
    return field === FLOAT ? number.getFloat32(0, true) : number.getFloat64(0, true);
  }
  const word = reader.varint();
  if (field === STRING) return decoder.decode(bytes.subarray(reader.at, reader.at + word));
  return field === BOOLEAN ? word === 1 : field === SIGNED ? -(word + 1) / 2 : word;
}
