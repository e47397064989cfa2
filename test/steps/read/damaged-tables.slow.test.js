import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readSource } from "../../support/read.js";
import { scratchFolder, seeded, writeFiles } from "../../support/scratch.js";

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 90);
const FILES = [
  "shapes.csv",
  "shapes.xlsx",
  "shapes.gpkg",
  "shapes.fgb",
  "indexed.fgb",
  "values.parquet",
  "native.parquet",
  "plain-snappy.parquet",
  "plain-gzip.parquet",
  "plain-lz4_raw.parquet",
  "places.kml",
  "walk.gpx",
];

const fixture = (name) => readFileSync(new URL(`../../fixtures/formats/${name}`, import.meta.url));

/** Makes a function that reads bytes as a file of this kind, and gives "read", "refused" or an unexpected error. */
function attempts(name) {
  const folder = scratchFolder();
  let count = 0;
  return async (bytes) => {
    const label = `${count++}-${name}`;
    const path = join(folder, label);
    writeFiles(folder, { [label]: bytes });
    try {
      const { batches } = await readSource({ path, label, files: [path] }, {}, join(folder, "scratch"));
      return batches.every(({ coords }) => coords.every(Number.isFinite)) ? "read" : "read with bad coordinates";
    } catch (error) {
      return error.name === "TilestageError" && error.message.startsWith(label) ? "refused" : error.stack;
    }
  };
}

test.each(FILES)("%s with bytes changed is read or refused", async (name) => {
  const [attempt, random] = [attempts(name), seeded(7)];
  const below = (limit) => Math.floor(random() * limit);
  for (let round = 0; round < ROUNDS; round++) {
    const bytes = fixture(name);
    const at = below(bytes.length - 4);
    if (round % 3 === 0) bytes.writeUInt32LE([0xffffffff, 0x7fffffff, 0x07fffffe, 0][below(4)], at);
    else if (round % 3 === 1) bytes[at] = below(256);
    else bytes.copyWithin(at, below(bytes.length)).set(fixture(name).subarray(at + 3), at + 3);
    expect(await attempt(bytes), `round ${round}`).toMatch(/^(read|refused)$/);
  }
});

test.each(FILES.slice(1))("%s cut anywhere is refused", async (name) => {
  const [attempt, bytes] = [attempts(name), fixture(name)];
  for (let length = bytes.length - 2; length > 0; length -= Math.ceil(bytes.length / 25)) {
    expect(await attempt(bytes.subarray(0, length)), `${length} bytes`).toBe("refused");
  }
});
