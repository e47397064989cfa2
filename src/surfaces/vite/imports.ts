import { createHash } from "node:crypto";
import { join, parse, relative } from "node:path";
import type { ResolvedConfig } from "vite";
import type { ProjectOptions } from "../../pipeline/project/tile-project.js";
import { withSlashes } from "./module-code.js";
import { Tileset } from "./tileset.js";

/** The imports of one dev server, or of all the builds of one project. */
export class Imports {
  /** By module id. */
  readonly tilesets = new Map<string, Tileset>();
  /** The folder that holds their archives. */
  readonly home: string;
  readonly closing = new AbortController();
  private readonly root: string;
  private readonly options: ProjectOptions;

  constructor({ root, cacheDir, command }: ResolvedConfig, options: ProjectOptions) {
    this.root = root;
    this.home = join(cacheDir, "tilestage", command);
    this.options = options;
  }

  /**
   * Gives the module id of a file, or of the whole config. It shows no path or extension, so that no plugin for JSON
   * or CSV takes the module for its own.
   */
  register(file?: string): string {
    const { root, home, options, closing } = this;
    const input = file && withSlashes(relative(root, file));
    const key = createHash("sha256")
      .update(JSON.stringify([input]))
      .digest("hex")
      .slice(0, 12);
    const id = `\0tilestage:${key}`;
    if (!this.tilesets.has(id)) {
      const name = file ? parse(file).name.replace(/[^\w-]+/g, "_") : "tiles";
      const folder = join(home, key);
      this.tilesets.set(
        id,
        new Tileset({ ...options, root, input, alone: true, name, folder, signal: closing.signal }),
      );
    }
    return id;
  }
}
