import { readdirSync } from "node:fs";
import { join } from "node:path";
import { followData } from "tilestage/loaders";
import { expect, test } from "vitest";
import { scratchFolder } from "../../support/scratch.js";
import { readJson } from "../../support/staging.js";
import { CHECKOUT } from "./project.js";

test("a build forgets Framework's bundle of the viewer, and keeps that of MapLibre", () => {
  const bundles = ".observablehq/cache/_node";
  const mapLibre = `tilestage@${readJson(CHECKOUT, "lib/maplibre-gl/package.json").version}`;
  const root = scratchFolder({ [`${bundles}/tilestage@0.1.0/map.js`]: "", [`${bundles}/${mapLibre}/map.js`]: "" });
  followData({ root });
  expect(readdirSync(join(root, bundles))).toEqual([mapLibre]);
});
