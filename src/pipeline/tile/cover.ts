import { TILE_SIZE } from "../../core/raster/values.js";
import type { RasterSummary } from "../../core/summary/rasters.js";
import { VERSION } from "../../core/version.js";
import type { TilesetInfo } from "../../steps/archive/tileset.js";
import { tilestats, vectorLayers } from "../../steps/summarize/metadata.js";
import type { Outline } from "./describe.js";

/** What a tileset needs besides its tiles. */
export interface Cover {
  outline: Outline;
  compression: TilesetInfo["compression"];
  /** By layer, in the outline's order. */
  descriptions: (string | undefined)[];
}

export function infoOf({ outline, compression, descriptions }: Cover): TilesetInfo {
  const { minZoom, maxZoom, title, description, attribution } = outline;
  const { bounds, view, ...projection } = outline.projection ?? outline;
  const layers = outline.layers.filter(({ features }) => features > 0);
  const tiled = layers.flatMap((layer) => [layer, ...(layer.hexagons ?? [])]);
  const describe = (name: string) => descriptions[outline.layers.findIndex((layer) => layer.name === name)] ?? "";
  const metadata = {
    // Not the output's name, which would make the same input give other bytes.
    name:
      title ??
      layers
        .map(({ name }) => name)
        .slice(0, 8)
        .join(", "),
    description,
    attribution:
      [...new Set([attribution, ...layers.map(({ boundaries }) => boundaries?.credit)])].filter(Boolean).join(" · ") ||
      attribution,
    type: "overlay",
    ...(outline.projection && { projection }),
    generator: `tilestage ${VERSION}`,
    vector_layers: vectorLayers(tiled).map((layer) => ({ ...layer, description: describe(layer.id) })),
    tilestats: tilestats(tiled),
    ...(tiled.length > layers.length && {
      hexagons: layers.flatMap(({ name, hexagons }) => (hexagons ? { layer: name, levels: hexagons } : [])),
    }),
  };
  return { minZoom, maxZoom, bounds, center: [...view.center, Math.floor(view.zoom)], compression, metadata };
}

export function rasterInfoOf(cover: Cover, summary: RasterSummary): TilesetInfo {
  const { metadata, ...info } = infoOf(cover);
  const { vector_layers: _layers, tilestats: _stats, ...common } = metadata;
  const { name, kind, bands, colors, unit, encoding, minZoom, maxZoom } = summary;
  return {
    ...info,
    minZoom,
    maxZoom,
    tileType: "webp",
    compression: "none",
    metadata: {
      ...common,
      name: cover.outline.title ?? name,
      tileSize: TILE_SIZE,
      ...(encoding && { encoding: "custom", ...encoding }),
      raster: { version: 1, name, kind, bands, colors, unit, encoding },
    },
  };
}
