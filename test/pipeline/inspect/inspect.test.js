import { describe, expect, test } from "vitest";
import { ringArea } from "../../support/geos.js";
import { collection, feature, runCommand, scratchFolder } from "../../support/scratch.js";
import { point, polygon, square, succeed, tileFolder, vectorTile } from "../../support/tilesets.js";

const json = async (cwd, line, options) => JSON.parse((await succeed(cwd, line, options)).stdout);

describe("decode", () => {
  const lakes = [polygon([square(0, 0, 2048), square(100, 100, 50).reverse(), square(3000, 3000, 10)], { depth: 3 })];
  const files = tileFolder("t", {
    "0/0/0": vectorTile({ towns: [point(3072, 2048, { name: "Ash", size: 1 }, 0)], lakes }),
    "1/1/0": vectorTile({ towns: [point(2048, 4096, { name: "Ash" })] }),
  });

  test("prints every tile's features, with rings wound as GeoJSON asks", async () => {
    const { type, features } = await json(scratchFolder(files), "decode t");
    expect([type, features.length]).toEqual(["FeatureCollection", 3]);
    expect(features[0]).toEqual({
      type: "Feature",
      id: 0,
      tile: [0, 0, 0],
      tippecanoe: { layer: "towns", minzoom: 0, maxzoom: 0 },
      properties: { name: "Ash", size: 1 },
      geometry: { type: "Point", coordinates: [90, 0] },
    });
    expect(features[1].geometry.coordinates.map((rings) => rings.map((ring) => Math.sign(ringArea(ring))))).toEqual([
      [1, -1],
      [1],
    ]);
    expect(features[2].geometry).toEqual(features[0].geometry);
  });

  test("prints one tile, named in any of three ways", async () => {
    const cwd = scratchFolder(files);
    const first = await json(cwd, "decode t 1/1/0");
    expect(first.features.map(({ tile }) => tile)).toEqual([[1, 1, 0]]);
    expect(await json(cwd, "decode t 1 1 0")).toEqual(first);
    expect(await json(cwd, "decode t/1/1/0.pbf")).toEqual(first);
    expect(await runCommand(["decode", "t", "1/0/0"], { cwd })).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining("no tile 1/0/0"),
    });
  });

  test("selects zooms, layers and attributes, and lists tiles", async () => {
    const cwd = scratchFolder(files);
    const only = await json(cwd, "decode t -z0 -l towns -y size -I --lines");
    expect([only.properties, only.geometry.coordinates]).toEqual([{ size: 1 }, [3072, 2048]]);
    expect((await succeed(cwd, "decode t --list -Z1")).stdout).toBe(
      `z\tx\ty\tbytes\n1\t1\t0\t${files["t/1/1/0.pbf"].length}\n`,
    );
  });
});

describe("stats", () => {
  const plots = collection(
    Array.from({ length: 6 }, (_, n) =>
      feature("Polygon", [[...square(-50 + 19 * n, -5, 12), [-50 + 19 * n, -5]]], { n, kind: n < 4 ? "farm" : "wood" }),
    ),
  );
  const expected = {
    layerCount: 1,
    layers: [
      {
        layer: "plots",
        count: 6,
        geometry: "Polygon",
        attributeCount: 2,
        attributes: [
          {
            attribute: "n",
            count: 6,
            type: "number",
            values: expect.arrayContaining([0, 1, 2, 3, 4, 5]),
            min: 0,
            max: 5,
          },
          { attribute: "kind", count: 2, type: "string", values: ["farm", "wood"] },
        ],
      },
    ],
  };

  test("describes a source, from a file or a pipe", async () => {
    const cwd = scratchFolder({ "plots.json": plots });
    expect(await json(cwd, "stats plots.json")).toEqual(expected);
    expect(await json(cwd, "stats - -l plots", { input: JSON.stringify(plots) })).toEqual(expected);
  });

  test("describes a tileset alike, counting a feature once however many tiles it is in", async () => {
    const cwd = scratchFolder({ "plots.json": plots });
    await succeed(cwd, "tile plots.json -z5 -o out.mbtiles");
    expect(await json(cwd, "stats out.mbtiles")).toEqual(expected);
    expect(await json(cwd, "stats out.mbtiles --scan")).toEqual(expected);
  });
});
