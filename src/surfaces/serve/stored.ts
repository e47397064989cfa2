import { existsSync } from "node:fs";
import { boundsOf, scanLayers, statedLayers } from "../../pipeline/inspect/inspect.js";
import { rastersFolder } from "../../pipeline/tile/destination.js";
import { openTileset } from "../../steps/archive/open.js";
import { vectorLayers } from "../../steps/summarize/metadata.js";
import type { TileSource } from "./tile-source.js";

/** Enough to find the layers of a tileset that does not list them, without a wait. */
const RUNS_TO_SAMPLE = 2000;

export async function openStored(path: string): Promise<TileSource> {
  const tileset = await openTileset(path, { confined: true, allowsImages: true });
  try {
    const { metadata, minZoom, maxZoom, center, imageType } = tileset;
    const stated = [...statedLayers(metadata.vector_layers, "id").values()];
    const sample = async () => vectorLayers(await scanLayers(tileset, undefined, RUNS_TO_SAMPLE));
    const layers = stated.length > 0 || imageType ? stated : (await sample()).map(({ id, fields }) => ({ id, fields }));
    // The command that made a tileset names paths on its maker's machine.
    const { generator_options: _, ...shown } = metadata;
    const rasters = rastersFolder(path);
    tileset.release?.();
    return {
      description: {
        ...shown,
        minzoom: minZoom,
        maxzoom: maxZoom,
        bounds: boundsOf(tileset),
        center,
        ...(imageType ? { format: imageType } : { vector_layers: layers }),
      },
      compression: tileset.compression,
      imageType,
      getTile(z, x, y) {
        try {
          return tileset.getTile(z, x, y);
        } finally {
          // A later run must be able to replace the file.
          tileset.release?.();
        }
      },
      archive: tileset.format === "pmtiles" ? path : undefined,
      files: [path],
      notices: existsSync(rasters)
        ? [`The rasters in ${rasters} are archives of their own. Name them too, or serve the sources.`]
        : [],
      close: () => tileset.close(),
    };
  } catch (error) {
    tileset.close();
    throw error;
  }
}
