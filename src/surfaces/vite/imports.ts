import { hash } from "node:crypto";
import { join, parse } from "node:path";
import type { ResolvedConfig } from "vite";
import { pathFrom } from "../../pipeline/project/paths.js";
import type { ProjectOptions } from "../../pipeline/project/tile-project.js";
import { Tileset } from "./tileset.js";

/** The imports of one dev server, or of all the builds of one project. */
export type Imports = ReturnType<typeof createImports>;

export function createImports({ root, cacheDir, command }: ResolvedConfig, options: ProjectOptions) {
  /** By module id. */
  const tilesets = new Map<string, Tileset>();
  /** The folder that holds their archives. */
  const home = join(cacheDir, "tilestage", command);
  const closing = new AbortController();

  /**
   * Gives the module id of a file, or of the whole config. It shows no path or extension, so that no plugin for JSON
   * or CSV takes the module for its own.
   */
  function register(file?: string): string {
    const input = file && pathFrom(root, file);
    const key = hash("sha256", JSON.stringify([input])).slice(0, 12);
    const id = `\0tilestage:${key}`;
    const name = file ? parse(file).name.replace(/[^\w-]+/g, "_") : "tiles";
    const job = { ...options, root, input, alone: true, name, folder: join(home, key), signal: closing.signal };
    if (!tilesets.has(id)) tilesets.set(id, new Tileset(job));
    return id;
  }

  return { tilesets, home, closing, register };
}
