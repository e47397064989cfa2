import { gzipSync } from "node:zlib";

const SYSTEM_BYTE = 9;
const UNIX = 3;

/** Gzips a tile. Setting zlib up costs more than a small tile does, so its tables are sized to fit. */
export function compressTile(tile: Uint8Array): Uint8Array {
  const bits = 32 - Math.clz32(tile.length + 262);
  const compressed = gzipSync(tile, {
    level: 3,
    windowBits: Math.min(15, bits),
    memLevel: Math.max(1, Math.min(8, bits - 6)),
    chunkSize: tile.length + 128,
  });
  // zlib names the system that it runs on, and the same input should give the same bytes on all.
  compressed[SYSTEM_BYTE] = UNIX;
  return compressed;
}
