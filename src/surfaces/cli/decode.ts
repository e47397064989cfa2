import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { isTile, MAX_ID_ZOOM } from "../../core/grid/tile-id.js";
import { projectionIn } from "../../core/projection/types.js";
import type { PlacedTile } from "../../pipeline/inspect/decode.js";
import { note, printAll } from "../report/output.js";
import { defineCommand, usageError } from "./command.js";
import { zoomRangeOf } from "./tippecanoe/common.js";
import { FIRST_ZOOM, LAST_ZOOM } from "./tippecanoe/flags.js";
import { REFUSED_DECODE_FLAGS } from "./tippecanoe/refused.js";

type Tiles = Iterable<PlacedTile> | AsyncIterable<PlacedTile>;

const TILE_FILE = /\.(pbf|mvt)(\.gz)?$/i;

export const command = defineCommand({
  usage: "TILESET [Z/X/Y]",
  description:
    "Prints a tileset, or one tile of it, as GeoJSON. A feature comes once for every tile that it is in. TILESET is a .pmtiles or .mbtiles file, a tile folder, or a single .pbf or .mvt file.",
  flags: {
    list: { help: "Print a table of the tiles and their sizes instead" },
    "minimum-zoom": { ...FIRST_ZOOM, help: "The first zoom to print" },
    "maximum-zoom": { ...LAST_ZOOM, help: "The last zoom to print" },
    layer: { short: "l", value: "NAME", multiple: true, help: "Print only the layers named so" },
    include: { short: "y", value: "NAME", multiple: true, help: "Print only the attributes named so" },
    lines: { help: "Print one feature a line, with no collection round them" },
    "integer-coordinates": { short: "I", help: "Leave coordinates in the tile's own units" },
    // tippecanoe-decode needs these for what is always done here.
    "tag-layer-and-zoom": { short: "c" },
    force: { short: "f" },
    ...REFUSED_DECODE_FLAGS,
  },
  examples: [
    ["One tile", "tilestage decode parcels.pmtiles 14/8185/5448"],
    ["One layer at one zoom", "tilestage decode map.mbtiles -Z8 -z8 -l roads > roads.geojson"],
    ["The five largest tiles", "tilestage decode parcels.pmtiles --list | sort -k4 -nr | head -5"],
  ],
  async run({ flags, given, positionals: [path, ...place], signal }) {
    if (path === undefined) throw usageError("No tileset is named.", "Write tilestage decode TILESET [Z/X/Y].");
    const zooms = zoomRangeOf(given, MAX_ID_ZOOM);
    const tile = place.length > 0 ? parseTile(place.join("/")) : undefined;
    const { decodeTile, tilesOf } = await import("../../pipeline/inspect/decode.js");
    const { statedLayers, strayNotices } = await import("../../pipeline/inspect/inspect.js");
    const { openTileset } = await import("../../steps/archive/open.js");
    const options = { layers: flags.layer, attributes: flags.include, tileUnits: flags["integer-coordinates"] };

    const single = TILE_FILE.test(path) && statSync(path, { throwIfNoEntry: false })?.isFile();
    const tileset = single ? undefined : await openTileset(path);
    try {
      let tiles: Tiles;
      if (!tileset) tiles = [{ tile: tile ?? tileFromPath(path, options.tileUnits), bytes: readFileSync(path) }];
      else if (!tile) tiles = tilesOf(tileset, zooms, signal);
      else {
        const bytes = tileset.getTile(...tile);
        const remedy = `Its zooms are ${tileset.minZoom} to ${tileset.maxZoom}, and --list shows its tiles.`;
        if (!bytes)
          throw new TilestageError("input", { file: path, problem: `There is no tile ${tile.join("/")}.`, remedy });
        tiles = [{ tile, bytes }];
      }
      const stated = [...statedLayers(tileset?.metadata.vector_layers, "id").keys()];
      for (const name of flags.layer ?? []) {
        if (stated.length > 0 && !stated.includes(name))
          note(`${path} lists no layer "${name}", only ${stated.join(", ")}.`);
      }
      const projection = projectionIn(tileset?.metadata);
      const square = projection && (await (await import("../../core/projection/square.js")).Square.open(projection));
      const decode = (placed: PlacedTile) => decodeTile(tileset ?? { label: path }, placed, { ...options, square });
      await printAll(flags.list ? listTiles(tiles) : listFeatures(tiles, decode, !flags.lines), signal);
      if (tileset) strayNotices(tileset).forEach(note);
    } finally {
      tileset?.close();
    }
  },
});

async function* listTiles(tiles: Tiles): AsyncIterable<string> {
  yield "z\tx\ty\tbytes\n";
  for await (const { tile, bytes } of tiles) yield `${tile.join("\t")}\t${bytes.length}\n`;
}

async function* listFeatures(
  tiles: Tiles,
  decode: (tile: PlacedTile) => string[],
  asCollection: boolean,
): AsyncIterable<string> {
  if (asCollection) yield '{"type":"FeatureCollection","features":[';
  let separator = "\n";
  for await (const tile of tiles) {
    for (const feature of decode(tile)) {
      yield asCollection ? separator + feature : `${feature}\n`;
      separator = ",\n";
    }
  }
  if (asCollection) yield "\n]}\n";
}

function parseTile(text: string): PlacedTile["tile"] {
  const [z, x, y] = /^(\d+)\/(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (isTile(z, x, y)) return [z, x, y];
  throw usageError(`"${text}" is not a tile.`, "Write Z/X/Y, such as 3/4/2, with X and Y below 2 to the power of Z.");
}

/** A tile's bytes do not say where it lies, but its path often does. */
function tileFromPath(path: string, placeless = false): PlacedTile["tile"] {
  const [z, x, y] = /[\\/](\d+)[\\/-](\d+)[\\/-](\d+)\.[^\\/]+$/.exec(resolve(path))?.slice(1).map(Number) ?? [];
  if (isTile(z, x, y)) return [z, x, y];
  if (placeless) return [0, 0, 0];
  throw usageError(`${path} does not say where it lies.`, "Add Z/X/Y after it, or -I for the tile's own units.");
}
