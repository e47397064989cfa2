import { extname, resolve } from "node:path";
import { explainSystemError } from "../../core/errors.js";
import { checkFileTarget } from "../../steps/archive/replace.js";
import type { TilesetTarget } from "../../steps/archive/tileset.js";
import type { TileOptions } from "../options/tile-options.js";

export type DestinationOptions = Pick<TileOptions, "root" | "output" | "format" | "summary" | "searchIndex">;

/** Where each result goes, as absolute paths. */
export interface Destination {
  target: TilesetTarget;
  summaryPath?: string;
  searchPath: string;
  rowsPath: string;
  downloadsPath: string;
}

export function formatOf({ output, format }: DestinationOptions): TilesetTarget["format"] {
  return format ?? (extname(output).toLowerCase() === ".mbtiles" ? "mbtiles" : "pmtiles");
}

const stemOf = (output: string) => output.replace(/\.(pm|mb)tiles$/i, "");

/** Where the rasters beside a map's features go. */
export const rastersFolder = (output: string) => `${stemOf(output)}-rasters`;

/** Refuses a place that cannot take its result, before any work is done. */
export async function resolveDestination(options: DestinationOptions): Promise<Destination> {
  const { root = ".", output, summary, searchIndex } = options;
  const [path, format] = [resolve(root, output), formatOf(options)];
  const summaryPath = summary === undefined ? undefined : resolve(root, summary);
  try {
    if (format === "folder") (await import("../../steps/archive/folder/write.js")).checkFolderTarget(path);
    else await checkFileTarget(path);
    if (summaryPath) await checkFileTarget(summaryPath);
  } catch (error) {
    throw explainSystemError(error);
  }
  const stem = stemOf(path);
  const searchPath = resolve(root, searchIndex ?? `${stem}.search`);
  return {
    target: { path, format },
    summaryPath,
    searchPath,
    rowsPath: `${stem}.rows`,
    downloadsPath: `${stem}-downloads`,
  };
}
