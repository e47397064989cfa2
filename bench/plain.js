// The baseline: geojson-vt, vt-pbf and gzip on one thread, with no repair, tile budget or archive.
// Usage: node plain.js INPUT.geojsonl LAST_ZOOM OUTPUT, where OUTPUT gets the tiles end to end.
import { closeSync, openSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import GeoJSONVT from "geojson-vt";
import vtpbf from "vt-pbf";
import { readLines } from "./workloads.js";

const [input, zoom, output] = process.argv.slice(2);
const maxZoom = Number(zoom);

const features = [];
for await (const line of readLines(input)) features.push(JSON.parse(line));
const index = new GeoJSONVT({ type: "FeatureCollection", features }, { maxZoom });
features.length = 0;

const file = openSync(output, "w");
writeTiles(0, 0, 0);
closeSync(file);

function writeTiles(z, x, y) {
  const tile = index.getTile(z, x, y);
  if (!tile) return;
  if (tile.features.length > 0) writeFileSync(file, gzipSync(vtpbf.fromGeojsonVt({ features: tile }, { version: 2 })));
  if (z === maxZoom) return;
  for (let child = 0; child < 4; child++) writeTiles(z + 1, 2 * x + (child & 1), 2 * y + (child >> 1));
}
