import { gzipSync, type ZlibOptions } from "node:zlib";

const SYSTEM_BYTE = 9;
const UNIX = 3;

/** Gzip whose bytes are the same on every system: zlib would name the one that it runs on. */
export function gzip(bytes: Uint8Array | string, options?: ZlibOptions): Buffer {
  const compressed = gzipSync(bytes, options);
  compressed[SYSTEM_BYTE] = UNIX;
  return compressed;
}
