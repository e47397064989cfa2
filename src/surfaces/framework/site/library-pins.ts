import { mkdirSync } from "node:fs";
import { join } from "node:path";
import glob from "fast-glob";
import { frameworkCache } from "../loaders/runs.js";

/** The libraries that Framework's standard library can load on demand. */
const VERSIONS = {
  "@observablehq/plot": "0.6.17",
  "@observablehq/sample-datasets": "1.0.1",
  "apache-arrow": "21.2.0",
  arquero: "8.0.3",
  d3: "7.9.2",
  "d3-dsv": "3.0.2",
  echarts: "6.1.0",
  htl: "0.3.1",
  leaflet: "1.9.4",
  lodash: "4.18.1",
  "mapbox-gl": "3.32.0",
  "parquet-wasm": "0.8.0",
  react: "19.3.1",
  "react-dom": "19.3.1",
  "topojson-client": "3.1.0",
};

/**
 * Framework asks the network for each of these libraries' latest version, used or not, unless its cache has a folder
 * that names one. The versions are real, so a page that does use one still gets it.
 */
export function pinLibraries(sourceRoot: string): void {
  const cwd = join(frameworkCache(sourceRoot), "_npm");
  for (const [name, version] of Object.entries(VERSIONS))
    if (glob.sync(`${name}@*`, { cwd, onlyDirectories: true }).length === 0)
      mkdirSync(join(cwd, `${name}@${version}`), { recursive: true });
}
