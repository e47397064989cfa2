// Copies into lib/ the packages that cannot be dependencies, because they would spoil a user's install.
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { posix } from "node:path";
import glob from "fast-glob";
import { licences, packageFolder } from "./licences.js";

const read = (path) => readFileSync(path, "utf8");
const manifestOf = (folder) => JSON.parse(read(`${folder}/package.json`));

/** A package's module, without the address of a source map that is not copied. */
export const codeOf = (path) => read(`node_modules/${path}`).replace(/^\/\/# sourceMappingURL=.*/m, "");

/** Its install script has nothing to do where a binary is prebuilt, but pnpm fails an install that has one. */
export function carrySqlite() {
  const name = "@photostructure/sqlite";
  // The module looks for the binaries one folder up.
  mkdirSync("lib/sqlite/dist", { recursive: true });
  writeFileSync("lib/sqlite/dist/index.js", codeOf(`${name}/dist/index.mjs`));
  cpSync(`node_modules/${name}/prebuilds`, "lib/sqlite/prebuilds", { recursive: true });
  writeFileSync("lib/sqlite/LICENSES.txt", licences([`node_modules/${name}`]));
}

/** One of its dependencies asks for Node 22, and its module's name ends in `.mjs`, which nginx has no type for. */
export function carryMapLibre() {
  const folder = "lib/maplibre-gl";
  mkdirSync(`${folder}/types`, { recursive: true });
  writeFileSync(`${folder}/index.js`, codeOf("maplibre-gl/dist/maplibre-gl.mjs"));
  writeFileSync(`${folder}/index.d.ts`, 'export * from "./types/maplibre-gl.js";\n');
  const copied = copyDeclarations("maplibre-gl", `${folder}/types`);
  writeFileSync(`${folder}/LICENSES.txt`, licences([...copied.values()]));
}

/** Copies a package's one file of declarations, and those that it imports. Gives the packages' folders by name. */
function copyDeclarations(name, folder, copied = new Map(), user = ".") {
  if (copied.has(name)) return copied;
  const home = packageFolder(name, user);
  copied.set(name, home);
  const { types, typings } = manifestOf(home);
  const source = [types, typings, "index.d.ts"].map((file) => `${home}/${file}`).find(existsSync);
  const text = read(source)
    .replace(/^declare module "[^"]+" \{([^]*)\}\s*$/, "$1")
    .replace(/^((?:import|export) .* from )"([^"]+)"/gm, (_, start, other) => {
      copyDeclarations(other, folder, copied, home);
      return `${start}"./${posix.basename(other)}.js"`;
    });
  // A dependency on @types/geojson would have brought the global names that some of them use.
  writeFileSync(`${folder}/${posix.basename(name)}.d.ts`, `/// <reference types="geojson" />\n${text}`);
  return copied;
}

/**
 * Points our own declarations at the project's MapLibre if it has one, and else at the copy. Classes with private
 * members match only their own declaration, and `new Marker().addTo(element.map)` must pass with either `Marker`.
 */
export function pointTypesAtMapLibre(folder) {
  writeFileSync(
    `${folder}/maplibre-gl.d.ts`,
    `// @ts-ignore: it need not be installed.
import type { Map as Installed } from "maplibre-gl";
import type { Map as Carried } from "../maplibre-gl/index.js";
export type * from "../maplibre-gl/index.js";
export type Map = [unknown] extends [Installed] ? Carried : Installed;
`,
  );
  for (const file of glob.sync(`${folder}/viewer/**`)) {
    const path = posix.relative(posix.dirname(file), `${folder}/maplibre-gl.js`);
    writeFileSync(file, read(file).replaceAll('"maplibre-gl"', `"${path}"`));
  }
}
