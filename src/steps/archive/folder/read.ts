import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { join, sep } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import { isTile, tileAt, tileId } from "../../../core/grid/tile-id.js";
import { asObject, parseMetadata } from "../metadata.js";
import { damaged, type Tileset } from "../reader.js";
import { isNumber, isZoom, METADATA_FILE, TILE_FILE } from "./layout.js";

/** How the first tile's name goes on after its number, such as `.pbf`; undefined if the folder holds no tiles. */
export function tileSuffixIn(folder: string): string | undefined {
  for (const z of namesIn(folder).filter(isZoom)) {
    for (const x of namesIn(join(folder, z)).filter(isNumber)) {
      const name = namesIn(join(folder, z, x)).find((file) => TILE_FILE.test(file));
      if (name) return name.slice(name.indexOf("."));
    }
  }
  return undefined;
}

/** With `confined`, links that lead out of the folder are not followed. */
export function openFolder(folder: string, confined: boolean): Tileset {
  const inside = join(realpathSync(folder), sep);
  const read = (...steps: string[]) => {
    const path = join(folder, ...steps);
    return existsSync(path) && (!confined || realpathSync(path).startsWith(inside)) ? readFileSync(path) : undefined;
  };
  const json = read(METADATA_FILE);
  const stated = parseMetadata(json ? parseJson(json, join(folder, METADATA_FILE)) : {});
  const suffix = tileSuffixIn(folder);
  if (suffix === undefined && !stated.metadata.vector_layers) {
    const remedy = "Name a .pmtiles or .mbtiles file, or a folder of z/x/y.pbf files.";
    throw new TilestageError("input", { file: folder, problem: "This folder holds no vector tiles.", remedy });
  }
  const zooms = namesIn(folder).filter(isZoom).map(Number);
  const turn = (z: number, y: number) => (stated.rowsFromSouth ? 2 ** z - 1 - y : y);

  return {
    ...stated,
    label: folder,
    format: "folder",
    ...(zooms.length > 0 && { minZoom: Math.min(...zooms), maxZoom: Math.max(...zooms) }),
    strayTiles: 0,
    getTile(z, x, y) {
      const named = (end = "") => read(String(z), String(x), `${turn(z, y)}${end}`);
      return named(suffix) ?? named(".pbf") ?? named(".mvt");
    },
    *tilesAt(z) {
      const ids: number[] = [];
      /** The few files, if any, that are named unlike the first. */
      const oddNames = new Map<number, string>();
      for (const x of namesIn(join(folder, String(z))).filter(isNumber)) {
        for (const name of namesIn(join(folder, String(z), x))) {
          const y = Number(TILE_FILE.exec(name)?.[1]);
          if (isTile(z, Number(x), y)) {
            ids.push(tileId(z, Number(x), turn(z, y)));
            if (name !== `${y}${suffix}`) oddNames.set(ids.at(-1)!, name);
          } else if (!Number.isNaN(y)) this.strayTiles++;
        }
      }
      const sorted = Float64Array.from(ids).sort();
      for (const [at, id] of sorted.entries()) {
        const [, x, y] = tileAt(id);
        const bytes = read(String(z), String(x), oddNames.get(id) ?? `${turn(z, y)}${suffix}`);
        if (bytes && id !== sorted[at - 1]) yield { tileId: id, runLength: 1, bytes };
      }
    },
    close() {},
  };
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code!)) return [];
    throw error;
  }
}

function parseJson(bytes: Uint8Array, label: string): Record<string, unknown> {
  try {
    return asObject(JSON.parse(new TextDecoder().decode(bytes)));
  } catch (error) {
    throw damaged(label, `This is not valid JSON (${(error as Error).message}).`);
  }
}
