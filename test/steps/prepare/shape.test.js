import { join } from "node:path";
import { tile } from "tilestage";
import { describe, expect, test } from "vitest";
import { openArchive } from "../../support/archive.js";
import { collection, feature, scratchFolder } from "../../support/scratch.js";

const places = (...rows) => collection(rows.map((properties, index) => feature("Point", [10 + index, 10], properties)));

async function build(files, layer) {
  const root = scratchFolder(files);
  const layers = { places: { source: "*.geojson", ...layer } };
  const { summary } = await tile({ root, layers, output: "out.pmtiles", maxZoom: 3, cache: false });
  const archive = await openArchive(join(root, "out.pmtiles"));
  const at = async (zoom) => (await archive.features(zoom)).map(({ properties }) => properties);
  return { archive, at, rows: await at(3), notices: summary.notices.join("\n"), ledger: summary.sources[0] };
}

test("several councils' files become one layer", async () => {
  const { rows, notices } = await build(
    {
      "a.geojson": places({ NAME: "Ash", h: "1,200.5", x: 1 }),
      "b.geojson": places({ tree: "Oak", h: 7 }, { tree: "Elm", h: "n/a" }),
    },
    { rename: { NAME: "name", tree: "name", Heigth: "height" }, types: { h: "number" }, keep: ["name", "h", "nmae"] },
  );
  expect(rows).toEqual([{ name: "Ash", h: 1200.5 }, { name: "Oak", h: 7 }, { name: "Elm" }]);
  expect(notices).toMatch(/`rename` names "Heigth"/);
  expect(notices).toMatch(/`keep` names "nmae".*Did you mean "name"/);
  expect(notices).toMatch(/1 value of "h", now null: "n\/a"/);
});

test.each([
  ["integer", ["2.5", -2.5, "x", true], [3, -3, undefined, 1]],
  ["boolean", ["Yes", "n", 0, "maybe"], [true, false, false, undefined]],
  [{ type: "string", pad: 5 }, [1001, "AB"], ["01001", "AB"]],
  [{ type: "number", loose: true }, ["12 m", "x"], [12, 0]],
  [{ type: "boolean", loose: true }, ["no", "0", ""], [true, false, false]],
])("converts to %j", async (type, values, expected) => {
  const { rows } = await build({ "a.geojson": places(...values.map((v) => ({ v }))) }, { types: { v: type } });
  expect(rows.map(({ v }) => v)).toEqual(expected);
});

test("ids come from an attribute, even one that is dropped", async () => {
  const { archive, rows, notices } = await build(
    { "a.geojson": places({ n: 0 }, { n: "12" }, { n: -1 }) },
    { idFrom: "n", drop: ["n"] },
  );
  expect((await archive.features()).map(({ id }) => id)).toEqual([0, 12, undefined]);
  expect(rows).toEqual([{}, {}, {}]);
  expect(notices).toMatch(/could not become an id.*-1/);
});

describe("filter", () => {
  const files = { "a.geojson": places({ n: 1, kind: "a" }, { n: 2, kind: "b" }, { n: 3 }) };

  test.each([
    [
      [">", ["get", "n"], 1],
      [2, 3],
    ],
    [["<", ["get", "kind"], "b"], [1]],
    [
      ["in", ["get", "kind"], ["literal", ["a", "b"]]],
      [1, 2],
    ],
    [
      ["match", ["get", "kind"], ["zoom", "within"], false, true],
      [1, 2, 3],
    ],
    [
      ["==", ["geometry-type"], "Point"],
      [1, 2, 3],
    ],
    [
      ["!=", "kind", "a"],
      [2, 3],
    ],
    [["none", ["in", "kind", "a"], ["!has", "kind"]], [2]],
    [
      ["all", ["==", "$type", "Point"], ["!has", "$id"], ["==", ["%", ["get", "n"], 2], 1]],
      [1, 3],
    ],
    [["has", "constructor"], []],
  ])("%j", async (filter, expected) => {
    const { rows, ledger } = await build(files, { filter });
    expect(rows.map(({ n }) => n)).toEqual(expected);
    expect(ledger.kept + (ledger.skipped[0]?.count ?? 0)).toBe(3);
  });

  test.each([[[">=", "$zoom", 2]], [[">=", ["zoom"], 2]]])("by zoom, with %j", async (deep) => {
    const { at } = await build(files, { filter: ["any", deep, ["==", "n", 1]] });
    expect([(await at(1)).length, (await at(2)).length]).toEqual([1, 3]);
  });

  test("attribute-filter removes values", async () => {
    const { rows } = await build(files, { filter: ["attribute-filter", "kind", [">", "n", 1]] });
    expect(rows).toEqual([{ n: 1 }, { n: 2, kind: "b" }, { n: 3 }]);
  });

  test.each([
    [["all", ["bigger", 1, 2]], /filter\[1\].*bigger/],
    [["==", "$type", "MultiPolygon"], /\$type is/],
    [["within", { type: "Polygon", coordinates: [] }], /"within" cannot/],
    [["+", 1, 2], /boolean/],
  ])("refuses %j", async (filter, message) => {
    await expect(build(files, { filter })).rejects.toThrow(message);
  });
});

describe("transform", () => {
  const files = { "a.geojson": places({ n: 1 }, { n: 2 }, { n: 3 }) };

  test("changes, drops and places features", async () => {
    const transform = ({ properties: { n }, ...rest }, { source }) =>
      n === 2 ? null : { ...rest, properties: { twice: 2 * n, source, tags: [n] }, minZoom: n };
    const { at, rows, ledger } = await build(files, { transform });
    expect(rows).toEqual([2, 6].map((twice) => ({ twice, source: "a.geojson", tags: `[${twice / 2}]` })));
    expect(await at(2)).toHaveLength(1);
    expect(ledger).toMatchObject({ read: 3, kept: 2, skipped: [{ reason: "filtered out", rows: [2] }] });
  });

  test.each([
    [(found) => (found.properties.n === 2 ? found.properties.name.trim() : found), /a\.geojson, row 2: .*TypeError/],
    [() => {}, /row 1: .*returned nothing/],
    [async () => Promise.reject(new Error("late")), /cannot be async/],
    [(found) => ({ ...found, geometry: { type: "Polygon", coordinates: [1, 2] } }), /not GeoJSON/],
  ])("a fault names the file and row (%#)", async (transform, message) => {
    await expect(build(files, { transform })).rejects.toThrow(message);
  });
});

describe("join", () => {
  const files = {
    "a.geojson": places({ fips: 1001 }, { fips: 36061 }),
    "b.geojson": places({ fips: 48201 }, { fips: 99 }),
    "rates.csv": "FIPS,rate\n01001,5.1\n36061,4\n48201,3\n48201,9\n72001,8\n",
  };
  const rates = { table: "rates.csv", on: "fips", key: "FIPS" };

  test("reports what did not match, and how to match it", async () => {
    const { rows, notices } = await build(files, { join: rates });
    expect(rows.map(({ rate }) => rate)).toEqual([undefined, 4, 3, undefined]);
    expect(notices).toMatch(/2 of 4 features.*1001 where the table has "01001".*match: "loose"/);
    expect(notices).toMatch(/2 of 4 keys in rates.csv matched no feature: "01001", "72001"/);
    expect(notices).toMatch(/1 row of rates.csv repeated a key/);
  });

  test("matches loosely, and drops the rest", async () => {
    const { rows } = await build(files, { join: { ...rates, match: "loose", unmatched: "drop", prefix: "u_" } });
    expect(rows.map((row) => row.u_rate)).toEqual([5.1, 4, 3]);
  });

  test("names a missing table or column", async () => {
    await expect(build(files, { join: { ...rates, key: undefined } })).rejects.toThrow(
      /no column "fips".*"FIPS".*join\.key/,
    );
    await expect(build(files, { join: { ...rates, table: "gone.csv" } })).rejects.toThrow(/gone\.csv/);
  });
});
