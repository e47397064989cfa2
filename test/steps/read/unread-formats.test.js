import { expect, test } from "vitest";
import { findLayers } from "../../../src/steps/read/find.ts";
import { expectRefusal, readFiles } from "../../support/read.js";
import { feature, scratchFolder } from "../../support/scratch.js";

const bytes = (text) => Buffer.from(text, "latin1");
const GML = 'xmlns:gml="http://www.opengis.net/gml/3.2"';
const geodatabase = { "city.gdb/a00000001.gdbtable": "\0", "city.gdb/gdb": "\0", "city.gdb/timestamps": "\0" };

test.each([
  ["a.xml", '<?xml version="1.0"?>\n<osm version="0.6">', /OpenStreetMap.*osmium/],
  ["a.pbf", bytes("\0\0\0\r\n\tOSMHeader"), /OpenStreetMap/],
  ["a.dwg", "AC1027\0\0", /DWG/],
  ["a.dgn", "\0\0", /DGN/],
  ["a.db", `SQLite format 3${"\0".repeat(200)}CREATE TABLE spatial_ref_sys (`, /SpatiaLite database/],
  ["a.fgb", "fgb\x02fgb\0", /FlatGeobuf version 2/],
  ["a.bin", "FEA1\0\0", /Feather version 1/],
  ["a.xlsx", bytes("\xd0\xcf\x11\xe0"), /\.xls\b.*as CSV/],
  ["a.tif", "II+\0", /is a raster/],
  ["a.zip", bytes("7z\xbc\xaf"), /7-Zip.*Unpack/],
])("%s is refused by name (%#)", (name, content, pattern) => expectRefusal(readFiles({ [name]: content }), pattern));

test.each([
  ["a.xls", "lat\tlon\n2\t1\n"],
  ["a.tab", "lat\tlon\n2\t1\n"],
  ["a.gml", `<kml ${GML}><Placemark><Point><coordinates>1,2</coordinates></Point></Placemark></kml>`],
  ["a.json", { ...feature("Point", [1, 2]), note: `<a ${GML.replaceAll('"', "'")}>` }],
])("%s is read when it only looks like another format", async (name, content) => {
  expect((await readFiles({ [name]: content })).features).toEqual([feature("Point", [1, 2])]);
});

test("beside other geodata, each gets one notice that names it", async () => {
  const names = [...Object.keys(geodatabase), "a.tab", "a.map", "a.id", "a.dat", "b.gml", "c.gml", "plain.tab"];
  const files = {
    ...Object.fromEntries(names.map((name) => [`d/${name}`, "x"])),
    "d/d.geojson": feature("Point", [1, 2]),
  };
  const { layers, notices } = await findLayers(".", scratchFolder(files));
  expect(layers.map(({ name }) => name)).toEqual(["d"]);
  expect(notices).toEqual(
    [
      /^d\/a\.tab was.*MapInfo/,
      /^d\/b\.gml, d\/c\.gml were.*GML/,
      /^d\/city\.gdb was.*geodatabase/,
      /^d\/plain\.tab.*known format/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
