import { createReadStream, statSync } from "node:fs";

const BLOCK = 512;

/** Streams files, each given by its name in the archive and its path or bytes, as a ustar archive. */
export async function* packTar(files: Record<string, string | Buffer>): AsyncGenerator<Uint8Array> {
  for (const [name, file] of Object.entries(files)) {
    const size = typeof file === "string" ? statSync(file).size : file.length;
    yield header(name, size);
    yield* typeof file === "string" ? createReadStream(file, { highWaterMark: 1 << 20 }) : [file];
    yield new Uint8Array((BLOCK - (size % BLOCK)) % BLOCK);
  }
  yield new Uint8Array(2 * BLOCK);
}

function header(name: string, size: number): Buffer {
  const block = Buffer.alloc(BLOCK);
  const writeOctal = (value: number, offset: number, digits: number) =>
    block.write(`${value.toString(8).padStart(digits, "0")}\0`, offset);
  block.write(name);
  writeOctal(0o644, 100, 7);
  writeOctal(size, 124, 11);
  block.write("0", 156); // a regular file
  block.write("ustar\u000000", 257);
  // The checksum counts its own field as spaces.
  block.fill(" ", 148, 156);
  const checksum = block.reduce((sum, byte) => sum + byte, 0);
  writeOctal(checksum, 148, 6);
  return block;
}
