import * as v from "valibot";
import { atLeast, bounds, option, text, whole, zoom } from "./fields.js";

const extent = whole(16, 1 << 20);

/** How the pyramid is cut, for all layers at once. */
export const tilingFields = {
  projection: option(
    text,
    "The map's projection: `mercator` (the default), `equal-earth`, `arctic`, `antarctic`, `albers-usa`, a projected system's code, or `auto`.",
  ),
  minZoom: option(zoom, "The first zoom. Default: 0."),
  maxZoom: option(
    v.union([zoom, v.literal("auto")]),
    "The last zoom. Default: `auto`, from the data's precision and spacing, and deeper if that zoom would be thinned.",
  ),
  extendZooms: option(v.boolean(), "Goes deeper than a fixed `maxZoom` while the last zoom would be thinned."),
  extent: option(extent, "Units across a tile at the last zoom. Default: 4096."),
  lowExtent: option(extent, "Units across a tile at the other zooms. Default: 4096."),
  buffer: option(v.pipe(atLeast(0), v.maxValue(127)), "The margin round a tile, in 256ths of its width. Default: 5."),
  simplification: option(atLeast(0), "How far a line may move, in tile units; 0 keeps every vertex. Default: 1."),
  sharedBorders: option(v.boolean(), "Simplifies the borders that neighbours share in the same way. Default: true."),
  specks: option(v.boolean(), "Draws polygons smaller than a pixel as coverage of the same area. Default: true."),
  maxTileBytes: option(v.union([whole(64), v.literal(false)]), "A tile's budget, as stored. Default: 500,000."),
  maxTileFeatures: option(v.union([whole(1), v.literal(false)]), "A tile's budget in features. Default: 200,000."),
  sizeLimit: option(
    v.boolean(),
    "Refuses zooms that would make a tileset out of all proportion to its data. Default: true.",
  ),
  thinning: option(
    v.picklist(["densest", "fraction", "smallest"]),
    "Which features give way first in a tile over its budget. Default: `densest`.",
  ),
  thinned: option(
    v.picklist(["drop", "coalesce", "cluster"]),
    "Whether they are left out, joined to the geometry of a nearby feature, or counted into a cluster. Default: `drop`.",
  ),
  dropRate: option(atLeast(1), "Keeps one point in this many for each zoom below `baseZoom`. Default: 1, all of them."),
  baseZoom: option(zoom, "The first zoom that `dropRate` leaves whole. Default: the last zoom."),
  clip: option(bounds, "Cuts the data to this box: west, south, east, north. It may cross the antimeridian."),
  generateIds: option(v.boolean(), "Numbers the features that have no id. Default: false; true for sites and Vite."),
  search: option(v.boolean(), "Builds the index for search by name. Default: false; true for sites and Vite."),
  rows: option(
    v.boolean(),
    "Writes the file behind the viewer's table of rows. Default: false; true for sites and Vite.",
  ),
  downloads: option(
    v.boolean(),
    "Writes each layer as CSV and GeoJSON, and a large one as GeoParquet. Default: false; true for sites.",
  ),
  compression: option(v.picklist(["gzip", "none"]), "How tiles are stored. Default: `gzip`."),
};

/** How one layer's features are drawn in a tile. */
export const drawingFields = {
  cluster: option(
    v.union([
      v.boolean(),
      v.strictObject({
        distance: option(
          v.pipe(atLeast(0), v.maxValue(255)),
          "How near points must be, in 256ths of a tile. Default: 20.",
        ),
        maxZoom: option(zoom, "The last zoom with clusters. Default: the one before the last."),
      }),
    ]),
    "Merges nearby points into clusters, which carry `point_count`.",
  ),
  accumulate: option(
    v.record(v.string(), v.picklist(["sum", "product", "mean", "max", "min", "concat", "comma", "count"])),
    "Attributes to combine, and how, when features are clustered, coalesced or thinned into another, or a table repeats a place.",
  ),
  coalesce: option(v.boolean(), "Joins lines or polygons with the same attributes into one feature per tile."),
  labelPoints: option(v.boolean(), "Draws each polygon as one point inside it."),
  priority: option(
    v.union([
      text,
      v.strictObject({
        attribute: text,
        lowestFirst: option(v.boolean(), "For ranks, where 1 matters most."),
      }),
    ]),
    "The attribute whose greatest numbers are kept first by thinning, clusters and labels.",
  ),
  orderBy: option(
    v.union([text, v.array(v.union([text, v.strictObject({ attribute: text, descending: v.optional(v.boolean()) })]))]),
    "The attributes that order features in a tile; later ones draw on top. Default: the order of the sources.",
  ),
};
