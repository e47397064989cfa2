import { readFileSync } from "node:fs";
import { join } from "node:path";
import { followData } from "tilestage/loaders";
import { expect, test } from "vitest";
import { scratchFolder } from "../../support/scratch.js";
import { readJson } from "../../support/staging.js";
import { CHECKOUT, readTree } from "./project.js";

test("a build forgets Framework's bundles of the viewer, and hands it MapLibre as it is", () => {
  const bundles = `.observablehq/cache/_node/tilestage@${readJson(CHECKOUT, "package.json").version}`;
  const root = scratchFolder({ [`${bundles}/map.js`]: "Stale", [`${bundles}/map/maplibre-gl.js`]: "Stale" });
  followData({ root });
  const kept = readTree(join(root, bundles));
  expect(kept["map.js"]).toBe(undefined);
  expect(kept["map/maplibre-gl.js"] === readFileSync(join(CHECKOUT, "lib/maplibre-gl/index.js"), "latin1")).toBe(true);
});
