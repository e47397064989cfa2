// Writes schema.json and docs/reference/options.md from the options schema. With --check, fails if either is out of date.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { toJsonSchema } from "@valibot/to-json-schema";
import { createJiti } from "jiti";
import { format, resolveConfig } from "prettier";
import * as v from "valibot";

const jiti = createJiti(import.meta.url);
const options = {};
for (const name of ["config", "describe-schema", "hexagons", "raster", "read", "shape", "site", "staging", "tiling"])
  Object.assign(options, await jiti.import(`../src/pipeline/options/${name}.ts`));
const { choicesOf, configSchema, describeSchema, layerSchema, unwrap } = options;

const INTRODUCTION = `# Options

<!-- Made by \`npm run reference\` from src/pipeline/options. Edit the descriptions there. -->

\`\`\`ts
// tilestage.config.ts
import { defineConfig } from "tilestage";

export default defineConfig({
  title: "Airports",
  maxZoom: 8,
  layers: {
    airports: { source: "data/airports.csv", keep: ["name", "departures"] },
  },
});
\`\`\`

The file is optional, and so is every option. It can also be \`tilestage.config.js\`, or \`tilestage.config.json\`, which an
editor checks if it has \`"$schema": "./node_modules/tilestage/schema.json"\`. Paths start from the project's root. The
[library](library.md), the [Vite plugin](../guides/vite.md) and the [Framework loader](../guides/framework.md) take the same options.
`;

const TOP = "At the top level.";
const LAYER = "In a layer.";
const EITHER = "In a layer, or at the top level for every layer.";
const without = (schema, ...groups) =>
  Object.fromEntries(
    Object.entries(schema.entries).filter(([key, field]) => groups.every((group) => group[key] !== field)),
  );

function sections() {
  const { drawingFields, layerStyleFields, matchFields, readFields, runFields, shapeFields } = options;
  const { publishingFields, siteFields, stagingFields, tilingFields } = options;
  const groups = [
    ["Reading", EITHER, readFields],
    ["Tables without coordinates", EITHER, matchFields],
    ["Rasters", EITHER, options.rasterFields],
    ["Shaping", EITHER, shapeFields],
    ["Tiling", TOP, tilingFields],
    ["Features in a tile", EITHER, drawingFields],
    ["Hexagons", EITHER, options.hexagonFields],
    ["Staging", LAYER, stagingFields],
    ["The map", TOP, siteFields],
    ["A layer on the map", LAYER, layerStyleFields],
    ["Publishing", TOP, publishingFields],
    ["Running", TOP, runFields],
  ];
  const grouped = groups.map(([, , fields]) => fields);
  return [
    ["Project", TOP, without(configSchema, ...grouped)],
    ["Layers", `${LAYER} Each entry of \`layers\` is one.`, without(layerSchema, ...grouped)],
    ...groups,
  ];
}

/** The outermost description, which may have been put round a schema that has its own. */
const descriptionOf = (field) => v.getDescription(field) ?? v.getDescription(unwrap(field)) ?? "";

/** The objects inside an option, each with the path that leads to its keys. */
function objectsIn(schema, path) {
  return choicesOf(schema).flatMap((choice) => {
    if (choice.entries) return choice.entries === layerSchema.entries ? [] : [[choice.entries, path]];
    if (choice.item) return objectsIn(choice.item, `${path}[]`);
    return choice.type === "record" ? objectsIn(choice.value, `${path}.NAME`) : [];
  });
}

function allowed(field) {
  const [only, ...others] = choicesOf(field);
  if (only.type !== "record" || others.length > 0 || /unknown|any/.test(only.value.type)) return describeSchema(field);
  return `by name: ${describeSchema(only.value)}`;
}

function rows(fields, prefix = "") {
  return Object.entries(fields).flatMap(([key, field]) => [
    [`\`${prefix}${key}\``, allowed(field) + (field.wrapped ? "" : "; required"), descriptionOf(field)],
    ...objectsIn(field, prefix + key).flatMap(([entries, path]) => rows(entries, `${path}.`)),
  ]);
}

function markdown() {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |\n`;
  const tables = sections().map(([title, where, fields]) => {
    const table = [["Option", "Value", "Meaning"], ["---", "---", "---"], ...rows(fields)].map(line).join("");
    // Aligned columns would be hundreds of characters wide.
    return `## ${title}\n\n${where}\n\n<!-- prettier-ignore -->\n${table}`;
  });
  return [INTRODUCTION, ...tables].join("\n");
}

function jsonSchema() {
  const schema = toJsonSchema(configSchema, {
    definitions: { layer: layerSchema },
    // Checks written as functions run when the config is loaded.
    ignoreActions: ["check", "finite"],
    // JSON cannot hold a function.
    overrideSchema: ({ valibotSchema }) => (valibotSchema.type === "function" ? { not: {} } : undefined),
  });
  schema.properties.$schema = { type: "string" };
  return JSON.stringify({ title: "tilestage config", ...schema });
}

for (const [filepath, draft] of Object.entries({
  "schema.json": jsonSchema(),
  "docs/reference/options.md": markdown(),
})) {
  const text = await format(draft, { ...(await resolveConfig(filepath)), filepath });
  if (!process.argv.includes("--check")) writeFileSync(filepath, text);
  else if (!existsSync(filepath) || readFileSync(filepath, "utf8") !== text) {
    console.error(`${filepath} is out of date. Run \`npm run reference\`.`);
    process.exitCode = 1;
  }
}
