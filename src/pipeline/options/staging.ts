import * as v from "valibot";
import { PREDICATES } from "../../core/geometry/planar/predicates.js";
import { atLeast, option, text, whole } from "./fields.js";

const step = v.picklist(["staging", "raster", "3dtiles"]);
const crs = v.nullable(v.union([text, whole(1)]));
const level = whole(0, 99);
const property = (what: string, name: string) =>
  option(text, `The property for ${what}. Default: \`staging_${name}\`.`);

/** The keys of a pdgstaging config that say how features are staged, and two of our own. */
const processFields = {
  dir_input: option(text, "The folder that is searched, with its subfolders, for sources. Default: `input`."),
  dir_footprints: option(text, "The folder with a footprint for each source, at the same path. Default: `footprints`."),
  ext_input: option(text, "The ending of the sources' names. Default: `.shp`."),
  ext_footprints: option(text, "The ending of the footprints' names. Default: `.gpkg`."),
  ext_staged: option(v.picklist([".gpkg", ".geojson", ".parquet"]), "The staged tiles' format. Default: `.gpkg`."),
  input_crs: option(crs, "The coordinate system of the sources, over whatever they state."),
  simplify_tolerance: option(
    v.nullable(atLeast(0)),
    "How far an edge may move, in the units of the source's own system, or null for not at all. Default: 0.0001.",
  ),
  tms_id: option(text, "A built-in tile matrix set, or the path of an OGC JSON file. Default: `WGS1984Quad`."),
  z_range: option(
    v.pipe(
      v.strictTuple([level, level]),
      v.check(([first, last]) => first <= last, "The first zoom must not be greater than the last"),
    ),
    "The first and last zoom. Tiles are staged at the last. Default: `[0, 13]`.",
  ),
  tile_path_structure: option(
    v.pipe(
      v.array(v.picklist(["style", "tms", "z", "x", "y"])),
      v.check(
        (steps) => new Set(steps).size === steps.length && steps.slice(-3).sort().join("") === "xyz",
        'This must end with "z", "x" and "y" in any order, after "style" and "tms" if they are wanted',
      ),
    ),
    'The folders and name of a tile\'s file. Default: `["style", "tms", "z", "x", "y"]`.',
  ),
  geometry_types: option(
    v.pipe(v.array(v.picklist(["polygon", "line", "point"])), v.nonEmpty()),
    'What is staged. Other features are counted and left out. Default: `["polygon"]`.',
  ),
  max_files: option(whole(1), "The most tile files that one run may write. Default: 250,000."),
  deduplicate_method: option(v.nullable(v.picklist(["footprints", "neighbor"])), "How duplicates are found."),
  deduplicate_keep_rules: option(
    v.nullable(v.array(v.strictTuple([text, v.picklist(["larger", "smaller"])]))),
    'Which polygon or footprint is best, such as `[["Date", "larger"]]`. Later rules break ties. A method needs one.',
  ),
  deduplicate_at: option(
    v.nullable(v.union([v.array(step), step])),
    'With `"staging"` among the steps, duplicates are left out of the staged tiles. Otherwise they stay, flagged.',
  ),
  deduplicate_overlap_tolerance: option(
    v.nullable(v.pipe(atLeast(0), v.maxValue(1))),
    "Neighbors match when they share more than this part of their area. Default: 0.5.",
  ),
  deduplicate_overlap_both: option(v.boolean(), "Whether that must hold for both, or for either. Default: true."),
  deduplicate_centroid_tolerance: option(v.nullable(atLeast(0)), "How near the centroids of neighbors must be."),
  deduplicate_distance_crs: option(
    crs,
    "The system in which that distance is measured, or null for the tile matrix set's. Default: `EPSG:3857`.",
  ),
  deduplicate_clip_to_footprint: option(
    v.boolean(),
    "With the footprints method, also flags what fails the clip test against its own footprint. Default: true.",
  ),
  deduplicate_clip_method: option(v.picklist(PREDICATES), "The clip test. Default: `intersects`."),
  prop_area: property("the area", "area"),
  prop_centroid_x: property("the centroid's x", "centroid_x"),
  prop_centroid_y: property("the centroid's y", "centroid_y"),
  prop_filename: property("the source's path", "filename"),
  prop_identifier: property("the UUID", "identifier"),
  prop_centroid_tile: property("the tile that holds the centroid", "centroid_tile"),
  prop_tile: property("the file's tile", "tile"),
  prop_centroid_within_tile: property("whether those tiles are the same", "centroid_within_tile"),
  prop_duplicated: property("the duplicate flag", "duplicated"),
};

/** A pdgstaging config. */
export const stageConfigSchema = v.object({
  ...processFields,
  dir_staged: option(text, "The folder for the staged tiles. Default: `staged`."),
  filename_staging_summary: option(text, "The summary CSV. Default: `staging_summary.csv`."),
});

export type StageConfig = v.InferInput<typeof stageConfigSchema>;

const layerStagingSchema = v.strictObject({
  config: option(text, "A pdgstaging config, which the keys beside this one override."),
  duplicates: option(
    v.picklist(["drop", "flag"]),
    "Whether duplicates are left out of the archive, or kept with `staging_duplicated`. Default: `drop`.",
  ),
  properties: option(v.boolean(), "Adds the `staging_*` properties to the archive's features. Default: false."),
  downloads: option(v.boolean(), "Publishes the staged tiles with the site. Default: false."),
  ...processFields,
});

export type LayerStaging = v.InferInput<typeof layerStagingSchema>;

/** How a layer is staged. */
export const stagingFields = {
  staging: option(
    v.union([text, layerStagingSchema]),
    "Staging options, or the path of a pdgstaging config. Without `source`, its `dir_input` gives the layer's files.",
  ),
};
