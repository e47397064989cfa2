import { LINE, POINT, POLYGON } from "../../core/geometry/shapes.js";
import { tileAt } from "../../core/grid/tile-id.js";
import { decodeShape, windsBackwards } from "../../core/mvt/geometry.js";
import type { TileFeature, TileValue } from "../../core/mvt/layer.js";
import { decodeLayer } from "../../core/mvt/read.js";
import type { Compression } from "../../steps/archive/decompress.js";
import { inTile, layersIn } from "../../steps/archive/read-tile.js";
import type { Tileset } from "../../steps/archive/reader.js";
import { runsOf, toDegrees, type ZoomRange } from "./inspect.js";
import type { Square } from "../../core/projection/square.js";
import type { Point } from "../../core/projection/types.js";

export interface DecodeOptions {
  /** The layers and attributes to show. All of them by default. */
  layers?: string[];
  attributes?: string[];
  /** Leaves coordinates in the tile's own units. */
  tileUnits?: boolean;
  /** For a tileset that is not in Web Mercator. */
  square?: Square;
}

export interface PlacedTile {
  tile: [z: number, x: number, y: number];
  bytes: Uint8Array;
}

export async function* tilesOf(tileset: Tileset, zooms: ZoomRange, signal?: AbortSignal): AsyncIterable<PlacedTile> {
  for await (const { tileId, runLength, bytes } of runsOf(tileset, zooms, signal)) {
    for (let step = 0; step < runLength; step++) yield { tile: tileAt(tileId + step), bytes };
  }
}

/** A tile's features as GeoJSON texts. Each names its layer and zoom as tippecanoe does, so it can be tiled again. */
export function decodeTile(
  from: { label: string; compression?: Compression },
  { tile, bytes }: PlacedTile,
  options: DecodeOptions,
): string[] {
  const [z, x, y] = tile;
  return inTile(from.label, tile, () =>
    layersIn(bytes, from.compression)
      .filter(({ name }) => options.layers?.includes(name) ?? true)
      .map(decodeLayer)
      .flatMap(({ name, extent, features }) => {
        // Enough decimals to tell a tile's units apart, with two to spare for high latitudes.
        const precision = 10 ** Math.max(6, Math.ceil(Math.log10((extent * 2 ** z) / 360)) + 2);
        const place = (across: number, down: number) => {
          if (options.tileUnits) return [across, down];
          const position = toDegrees(z, x + across / extent, y + down / extent) as Point;
          return (options.square?.fromMap(position) ?? position).map((at) => Math.round(at * precision) / precision);
        };
        const tippecanoe = JSON.stringify({ layer: name, minzoom: z, maxzoom: z });
        const origin = `"tile":[${tile}],"tippecanoe":${tippecanoe}`;
        return features.map((feature) => {
          const id = feature.id === undefined ? "" : `"id":${feature.id},`;
          const properties = [...feature.properties]
            .filter(([key]) => options.attributes?.includes(key) ?? true)
            .map(([key, value]) => `${JSON.stringify(key)}:${valueText(value)}`);
          const geometry = JSON.stringify(geometryOf(feature, place, !options.tileUnits));
          return `{"type":"Feature",${id}${origin},"properties":{${properties}},"geometry":${geometry}}`;
        });
      }),
  );
}

function valueText(value: TileValue): string {
  return typeof value === "bigint" ? String(value) : JSON.stringify(value);
}

function geometryOf(feature: TileFeature, place: (x: number, y: number) => number[], northUp: boolean) {
  const { paths, type, backwards } = decodeShape(feature);
  if (paths.count === 0) return null;
  const lines: number[][][] = [];
  const polygons: (typeof lines)[] = [];
  for (let path = 0; path < paths.count; path++) {
    const line: number[][] = [];
    for (let at = 2 * paths.starts[path]; at < 2 * paths.starts[path + 1]; at += 2) {
      line.push(place(paths.coords[at], paths.coords[at + 1]));
    }
    lines.push(line);
    if (type !== POLYGON) continue;
    line.push(line[0]);
    // On the map, GeoJSON winds a shell anticlockwise, and MVT clockwise.
    if (northUp !== backwards) line.reverse();
    if (windsBackwards(paths, path) === backwards) polygons.push([line]);
    else polygons.at(-1)!.push(line);
  }
  const [name, parts] =
    type === POINT ? ["Point", lines[0]] : type === LINE ? ["LineString", lines] : ["Polygon", polygons];
  return parts.length === 1 ? { type: name, coordinates: parts[0] } : { type: `Multi${name}`, coordinates: parts };
}
