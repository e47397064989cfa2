import { crc32, deflateSync } from "node:zlib";

/** The template's icon, four tiles in two colours, as a PNG. */
export function iconOf(size: number): Buffer {
  const chunk = (type: string, data: Uint8Array) => {
    const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
    bytes.writeUInt32BE(data.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  };
  // The width and height, then one byte a pixel, which is its place in a palette.
  const header = Buffer.from([0, 0, size >> 8, size, 0, 0, size >> 8, size, 8, 3, 0, 0, 0]);
  const rows = Buffer.alloc(size * (size + 1));
  for (let y = 0; y < size; y++)
    for (let x = 0; x < size; x++) rows[y * (size + 1) + x + 1] = +(x < size / 2 === y < size / 2);
  const palette = Buffer.from("41b6c4225ea8", "hex");
  const chunks = [
    chunk("IHDR", header),
    chunk("PLTE", palette),
    chunk("IDAT", deflateSync(rows)),
    chunk("IEND", Buffer.alloc(0)),
  ];
  return Buffer.concat([Buffer.from("\x89PNG\r\n\x1a\n", "latin1"), ...chunks]);
}
