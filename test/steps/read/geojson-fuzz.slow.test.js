import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { outline } from "../../../src/steps/read/geojson/outline.ts";
import { readNumber } from "../../../src/steps/read/json/number.ts";
import { readSource } from "../../support/read.js";
import { collection, feature, scratchFolder, seeded } from "../../support/scratch.js";

// Parts of an eighth the size still span several of a reader's windows.
vi.mock("../../../src/steps/read/source.ts", async (original) => ({ ...(await original()), PART_BYTES: 1 << 20 }));

function scratchFile() {
  const folder = scratchFolder();
  const file = { path: join(folder, "a.geojson"), label: "a.geojson" };
  const write = (content) => {
    // Writing over a file makes some file systems wait for the disk.
    rmSync(file.path, { force: true });
    writeFileSync(file.path, content);
    return file;
  };
  return { write, read: (content) => readSource(write(content), {}, folder) };
}

test("numbers round exactly as Number rounds them", () => {
  const random = seeded(1);
  const digits = (count) => Array.from({ length: count }, () => Math.floor(random() * 10)).join("");
  const texts = ["0", "-0", "-0.0", "9007199254740993", "9007199254740993.0000000001", "1E+2", "5e-324", "1e400"];
  for (let round = 0; round < 30_000; round++) {
    const double = (random() + random() / 2 ** 32 - 0.5) * 10 ** Math.floor(random() * 12 - 2);
    texts.push(String(double), double.toFixed(15), `${BigInt(digits(1 + (round % 20)))}.${digits(1 + (round % 23))}`);
    // Exactly halfway between two doubles, and a hair to either side.
    const whole = 2 ** 50 + Math.floor(random() * 2 ** 32);
    texts.push(`${whole}.${["125", "375", "1250000001", "3749999999"][round % 4]}`);
  }
  const out = new Float64Array(1);
  const isWrong = (text) =>
    readNumber(Buffer.from(`${text},`), 0, out, 0) !== text.length || !Object.is(out[0], Number(text));
  expect(texts.filter(isWrong)).toEqual([]);
});

/** What JSON.parse would round, so it cannot be compared. */
const isBigInteger = (item) => typeof item === "number" && Math.abs(item) >= 2 ** 53 && Math.abs(item) < 1e21;
const LOOKALIKES = ['"},{"type":"Feature",', "}\n{", "\\", '\\"', "]}", { features: [{ type: "Feature" }, {}] }];
const number = fc.double({ min: -180, max: 180, noNaN: true }).map((value) => value + 0);
const position = fc.tuple(number, number);
const path = fc.array(position, { minLength: 2, maxLength: 6 });
const ring = path.map((positions) => [[500, 500], ...positions, [500, 500]]);
const several = (item) => fc.array(item, { minLength: 2, maxLength: 3 });
const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.string({ unit: "grapheme" }), fc.constantFrom(...LOOKALIKES));
const features = fc.array(
  fc
    .tuple(
      fc.oneof(
        ...Object.entries({
          Point: position,
          MultiPoint: path,
          LineString: path,
          MultiLineString: several(path),
          Polygon: several(ring),
          MultiPolygon: several(several(ring)),
        }).map(([type, coordinates]) => fc.tuple(fc.constant(type), coordinates)),
      ),
      fc.dictionary(
        fc.string(),
        value.filter((item) => !isBigInteger(item)),
        { maxKeys: 4 },
      ),
      fc.boolean(),
    )
    .map(([[type, coordinates], properties, sorted]) =>
      sorted
        ? { geometry: { coordinates, type }, properties, type: "Feature" }
        : feature(type, coordinates, properties),
    ),
  { minLength: 1, maxLength: 12 },
);
const FORMS = [
  (list, indent) => JSON.stringify({ before: [{}, {}], ...collection(list), after: list }, null, indent),
  (list, indent) => JSON.stringify(list, null, indent),
  ...["\n", "", "\r\n\x1e"].map(
    (gap) => (list, indent) => list.map((item) => JSON.stringify(item, null, indent)).join(gap),
  ),
];
const document = fc.tuple(features, fc.constantFrom(...FORMS), fc.constantFrom(0, 1));

function expected(list) {
  const flat = (item) => (typeof item === "object" ? JSON.stringify(item) : item);
  return JSON.parse(JSON.stringify(list)).map(({ geometry, properties }) => {
    const entries = Object.entries(properties).filter(([, item]) => item !== null);
    return feature(
      geometry.type,
      geometry.coordinates,
      Object.fromEntries(entries.map(([key, item]) => [key, flat(item)])),
    );
  });
}

test("any features in any form read as JSON.parse reads them", async () => {
  const { read } = scratchFile();
  const agrees = async ([list, form, indent]) => {
    expect((await read(form(list, indent))).features).toEqual(expected(list));
  };
  await fc.assert(fc.asyncProperty(document, agrees), { seed: 2, numRuns: 200 });
});

test("runs of any size hold every feature once, and whole", () => {
  const { write } = scratchFile();
  const splitsCleanly = ([list, form, indent], runBytes) => {
    const bytes = Buffer.from(form(list, indent));
    const { runs } = outline(write(bytes), runBytes);
    const found = runs.flatMap(([start, end]) => {
      const text = bytes.toString("utf8", start, end).replaceAll("\x1e", "");
      return JSON.parse(
        `[${text.replace(/"(?:\\.|[^"\\])*"|\}(?=\s*\{)/g, (token) => (token === "}" ? "}," : token))}]`,
      );
    });
    expect(found).toEqual(JSON.parse(JSON.stringify(list)));
    if (runBytes === 1) expect(runs).toHaveLength(list.length);
  };
  const runBytes = fc.oneof(fc.constant(1), fc.integer({ min: 2, max: 2000 }));
  fc.assert(fc.property(document, runBytes, splitsCleanly), { seed: 3, numRuns: 200 });
});

test.each(["collection", "lines", "collections"])("a large file of %s is read in several parts", async (form) => {
  const list = Array.from({ length: 660 }, (_, n) =>
    feature("Point", [n, 1], { n, text: `${'}\\"{ padding '.repeat(200)}${n}` }),
  );
  const line = (item) => JSON.stringify(form === "lines" ? item : collection([item]));
  const text = form === "collection" ? JSON.stringify(collection(list)) : list.map(line).join("\n");
  const { datasets, features: found } = await scratchFile().read(text);
  expect(datasets[0].parts).toHaveLength(2);
  expect(found).toEqual(list);
});

const tighten = (text) =>
  text.replace(/"(?:\\.|[^"\\])*"|,(?=[\]}])|\d*\.\d*/g, (token) =>
    token[0] === '"' ? token : token === "," ? "" : token.replace(/^\./, "0.").replace(/\.$/, ""),
  );

test("a damaged collection is refused, unless it is still JSON but for a last comma or a bare decimal point", async () => {
  const { read } = scratchFile();
  const random = seeded(4);
  const pick = (items) => items[Math.floor(random() * items.length)];
  let refused = 0;
  for (const list of fc.sample(features, { seed: 5, numRuns: 30 })) {
    for (let round = 0; round < 25; round++) {
      const text = JSON.stringify(collection(list));
      const at = 1 + Math.floor(random() * (text.length - 2));
      const damaged =
        text.slice(0, at) +
        pick(['"', "{", "}", "[", "]", ",", ":", "\\", "\n", "e", "-", "0", "\0", ""]) +
        text.slice(at + pick([0, 1]));
      const error = await read(damaged).then(
        () => undefined,
        (thrown) => thrown,
      );
      if (error) expect(error.name, damaged).toBe("TilestageError");
      else expect(() => JSON.parse(tighten(damaged)), damaged).not.toThrow();
      if (error) refused++;
    }
  }
  expect(refused).toBeGreaterThan(250);
});
