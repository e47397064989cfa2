import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { gzipTile } from "../../../src/core/bytes/deflate/gzip-tile.js";
import { seeded } from "../../support/scratch.js";

/** Bytes of uneven frequency, with repeats near and far. */
function bytesOf({ seed, length, alphabet, repeats }) {
  const random = seeded(seed);
  const bytes = Buffer.alloc(length);
  for (let at = 0; at < length;) {
    const distance = Math.ceil(at ** random());
    const copied = at > 0 && random() < repeats ? Math.ceil(400 ** random()) : 0;
    for (let i = 0; i < copied && at < length; i++, at++) bytes[at] = bytes[at - distance];
    if (copied === 0) bytes[at++] = alphabet === 0 ? -Math.log2(random()) : Math.floor(alphabet * random());
  }
  return bytes;
}

test("zlib reads back what was written, and the bytes do not depend on earlier tiles", () => {
  const recipe = fc.record({
    seed: fc.nat(),
    length: fc.oneof(fc.nat(12), fc.nat(2000), fc.nat(120_000)),
    alphabet: fc.constantFrom(0, 1, 2, 40, 256),
    repeats: fc.constantFrom(0, 0.02, 0.5),
  });
  fc.assert(
    fc.property(recipe, fc.nat(100), (wanted, percent) => {
      const bytes = bytesOf(wanted);
      const breaks = [Math.floor((bytes.length * percent) / 100), bytes.length];
      const first = Buffer.from(gzipTile(bytes, breaks));
      expect(gunzipSync(first).equals(bytes)).toBe(true);
      gzipTile(bytesOf({ ...wanted, seed: 1, length: wanted.length + 9 }));
      expect(first.equals(gzipTile(bytes, breaks))).toBe(true);
    }),
    { seed: 1, numRuns: 250 },
  );
});

test("repeats are found", () => {
  expect(gzipTile(Buffer.from("a tile's words ".repeat(1000))).length).toBeLessThan(200);
});
