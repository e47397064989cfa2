// Image codecs as WebAssembly, which give the same bytes on every machine. Each loads when it is first needed.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { inflateSync } from "node:zlib";
import type { Codecs } from "../../core/raster/blocks.js";
import { TILE_SIZE } from "../../core/raster/values.js";

const QUALITY = 85;

interface Codec<Work> {
  init: unknown;
  default: Work;
}

/** They would fetch their own code, which Node cannot do from a file. */
function codec<Work>(load: () => Promise<Codec<Work>>, wasm: string): () => Promise<Work> {
  let ready: Promise<Work> | undefined;
  async function start(): Promise<Work> {
    const { init, default: work } = await load();
    const code = await WebAssembly.compile(readFileSync(createRequire(import.meta.url).resolve(wasm)));
    await (init as (code: unknown, options: object) => unknown)(code, { print() {}, printErr() {} });
    return work;
  }
  return () => (ready ??= start());
}

const DECODERS = {
  jpeg: codec(() => import("@jsquash/jpeg/decode.js"), "@jsquash/jpeg/codec/dec/mozjpeg_dec.wasm"),
  png: codec(() => import("@jsquash/png/decode.js"), "@jsquash/png/codec/pkg/squoosh_png_bg.wasm"),
  webp: codec(() => import("@jsquash/webp/decode.js"), "@jsquash/webp/codec/dec/webp_dec.wasm"),
};
const webpEncoder = codec(() => import("@jsquash/webp/encode.js"), "@jsquash/webp/codec/enc/webp_enc_simd.wasm");

/** Gives RGBA. */
export async function decodePicture(bytes: Uint8Array, type: keyof typeof DECODERS): Promise<Uint8ClampedArray> {
  const decode = (await DECODERS[type]()) as (bytes: unknown) => Promise<ImageData>;
  // libjpeg ends a failure with exit(), which sets this.
  const { exitCode } = process;
  return (await decode(bytes).finally(() => (process.exitCode = exitCode))).data;
}

/** Slower methods take two to five times as long, to save a tenth of a picture or a quarter of values. */
export async function encodeTile(colors: Uint32Array, isLossless: boolean): Promise<Uint8Array> {
  const image = { data: new Uint8ClampedArray(colors.buffer), width: TILE_SIZE, height: TILE_SIZE } as ImageData;
  const options = isLossless ? { lossless: 1, exact: 1 } : { quality: QUALITY };
  return new Uint8Array(await (await webpEncoder())(image, { ...options, method: 0 }));
}

export const CODECS: Codecs = {
  inflate: (bytes, size) => inflateSync(bytes, { chunkSize: Math.max(64, size + 1), maxOutputLength: 2 * size + 4096 }),
  picture: decodePicture,
  zstd: async (bytes) => (await import("fzstd")).decompress(bytes),
  async lerc(bytes) {
    const lerc = await import("lerc");
    await lerc.load();
    const { pixels, mask, depthCount } = lerc.decode(new Uint8Array(bytes), { returnInterleaved: true });
    return mask
      ? Float64Array.from(pixels[0], (value, at) => (mask[Math.floor(at / depthCount)] ? value : NaN))
      : pixels[0];
  },
};
