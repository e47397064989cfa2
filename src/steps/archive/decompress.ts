import zlib from "node:zlib";

export type Compression = "none" | "gzip" | "deflate" | "brotli" | "zstd";

/** A thousand times the usual budget of a tile, and still within memory. */
const LIMIT = { maxOutputLength: 512 << 20 };

/** Tilesets often misstate their compression, so the bytes decide. Brotli alone has no signature. */
export function compressionOf(bytes: Uint8Array, stated?: Compression): Compression {
  if (bytes.length === 0) return "none";
  if (stated === "brotli") return stated;
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) return "gzip";
  if (bytes[0] === 0x78 && (0x7800 + bytes[1]) % 31 === 0) return "deflate";
  if (bytes[0] === 0x28 && bytes[1] === 0xb5 && bytes[2] === 0x2f && bytes[3] === 0xfd) return "zstd";
  return "none";
}

export function decompress(bytes: Uint8Array, compression: Compression): Uint8Array {
  if (compression === "none") return bytes;
  if (compression === "brotli") return zlib.brotliDecompressSync(bytes, LIMIT);
  if (compression !== "zstd") return zlib.unzipSync(bytes, LIMIT);
  const { zstdDecompressSync } = zlib as { zstdDecompressSync?: typeof zlib.unzipSync };
  if (!zstdDecompressSync) throw new Error("Zstandard needs Node 22.15 or later");
  return zstdDecompressSync(bytes, LIMIT);
}
