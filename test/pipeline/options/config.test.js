import { relative } from "node:path";
import { expect, test } from "vitest";
import { loadConfig } from "../../../src/pipeline/options/load-config.ts";
import { parseConfig } from "../../../src/pipeline/options/parse.ts";
import { scratchFolder, writeFiles } from "../../support/scratch.js";

test.each([
  [{ maxzom: 3 }, "maxzom: There is no such option. Did you mean `maxZoom`?"],
  [{ maxZoom: 40 }, 'maxZoom: This must be a whole number from 0 to 24 or "auto", not 40.'],
  [{ minZoom: "4" }, "without the quotes"],
  [{ thinning: "densset" }, 'Did you mean "densest"?'],
  [{ keep: "name" }, 'Write ["name"].'],
  [{ layers: [] }, "layers: This must be an object"],
  [{ source: "a.csv" }, "move it to `layers.NAME.source`"],
  [{ layers: { a: { buffer: 3 } } }, "move it to the top level"],
  [
    { layers: { "my roads": { cluster: { distanse: 3 } } } },
    'layers["my roads"].cluster.distanse: There is no such option. Did you mean `distance`?',
  ],
  [{ join: [{ table: "a.csv" }] }, "join[0].on: This is missing"],
  [{ clip: [1, 2] }, "a list of 4 numbers"],
  [null, "must be an object, not null"],
])("words the fault in %j", (config, message) => {
  expect(() => parseConfig(config)).toThrow(message);
});

test("no config is an empty one, and JSON may name its schema", async () => {
  expect(await loadConfig(scratchFolder())).toEqual({ config: {}, dependencies: [] });
  const { config } = await loadConfig(
    scratchFolder({ "tilestage.config.json": { $schema: "schema.json", maxZoom: 5 } }),
  );
  expect(config).toEqual({ maxZoom: 5 });
});

test.each([
  ["ts", "zoom.ts", ""],
  ["mjs", "zoom.mjs", ""],
  ["js", "zoom.js", "await Promise.resolve();"],
  ["ts", "zoom.json", ""],
  ["js", "zoom.cjs", ""],
])("a .%s config sees changes to itself and to %s", async (extension, imported, statement) => {
  const name = `tilestage.config.${extension}`;
  const prefix = imported.endsWith(".json") ? "" : imported.endsWith(".cjs") ? "module.exports = " : "export default ";
  const files = (zoom) => ({
    [name]: `import { defineConfig } from "tilestage";\nimport zoom from "././${imported}";\n${statement}\nexport default defineConfig({ minZoom: ${zoom}, ...zoom });`,
    [imported]: `${prefix}{ "maxZoom": ${zoom + 5} }`,
  });
  const root = scratchFolder({ "package.json": { type: "module" } });
  for (const zoom of [1, 2]) {
    writeFiles(root, files(zoom));
    const { config, dependencies } = await loadConfig(root);
    expect(config).toEqual({ minZoom: zoom, maxZoom: zoom + 5 });
    expect(dependencies.map((path) => relative(root, path))).toEqual([name, imported]);
  }
});

test.each([
  [{ "tilestage.config.json": '{\n  "maxZoom": 5,\n}' }, /tilestage.config.json, line 3, column 1/],
  [{ "tilestage.config.json": '{\n  "maxZoom": five\n}' }, /line 2, column 15/],
  [{ "tilestage.config.ts": "export default {\n  a: 1\n  b: 2 }" }, /tilestage.config.ts, line 3, column 3: .*syntax/],
  [{ "tilestage.config.ts": 'import "./b";', "b.ts": "\nconst = 1" }, /^b.ts, line 2/],
  [{ "tilestage.config.ts": "\n\nexport default { maxZoom: deep };" }, /line 3: .*deep is not defined/],
  [{ "tilestage.config.ts": 'import a from "./gone";\nexport default a;' }, /gone.*import's path/],
  [{ "tilestage.config.ts": "export const config = {};" }, /no default export/],
  [{ "tilestage.config.ts": "const config = {};" }, /no default export/],
  [{ "tilestage.config.ts": "", "tilestage.config.json": "{}" }, /several config files/],
])("explains %j", async (files, message) => {
  await expect(loadConfig(scratchFolder(files))).rejects.toMatchObject({
    code: "config",
    message: expect.stringMatching(message),
  });
});
