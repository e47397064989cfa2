import { existsSync, readFileSync } from "node:fs";
import { basename, extname, resolve } from "node:path";
import { closest } from "fastest-levenshtein";
import { resolveCrs } from "../../core/crs/index.js";
import { TilestageError } from "../../core/errors.js";
import { LINE, POINT, POLYGON } from "../../core/geometry/shapes.js";
import { BUILT_IN_SETS, builtInSet } from "../../core/grid/tile-matrix-sets/built-in.js";
import type { TileMatrixSet } from "../../core/grid/tile-matrix-sets/matrix.js";
import { suggest } from "../../core/suggest.js";
import { periodOf } from "../../steps/prepare/place.js";
import { unreadable } from "../../steps/read/files.js";
import { STAGING_PROPERTIES, type StagingProperty, type StagingSettings } from "../../steps/stage/settings.js";
import { parseJson } from "../options/load-config.js";
import { parseWith } from "../options/parse.js";
import { type StageConfig, stageConfigSchema } from "../options/staging.js";

export const DEFAULT_MAX_FILES = 250_000;

/** The keys that later steps of pdgstaging's pipeline read from the same file. */
const LATER_STEPS = `version statistics tile_size geometricError z_coord dir_geotiff dir_web_tiles dir_3dtiles
  ext_web_tiles filename_config filename_rasterization_events filename_rasters_summary`.split(/\s+/);

export interface LoadedConfig {
  config: StageConfig;
  /** What messages call its file. */
  file?: string;
  notices: string[];
}

/** Checks a pdgstaging config, or the file of one. */
export function loadStageConfig(given: unknown, root: string): LoadedConfig {
  const file = typeof given === "string" ? given : undefined;
  const value = file === undefined ? given : readJson(file, root);
  const config = parseWith(stageConfigSchema, value, file);
  const known = [...Object.keys(stageConfigSchema.entries), ...LATER_STEPS];
  const unknown = Object.keys(value as object).filter((key) => !known.includes(key) && key !== "$schema");
  const notices = unknown.map((key) => {
    const nearest = suggest(key, known) ?? closest(key, known);
    return `The key ${JSON.stringify(key)} is not known, and was ignored. The nearest is "${nearest}".`;
  });
  return { config, file, notices };
}

function readJson(file: string, root: string): unknown {
  let text: string;
  try {
    text = readFileSync(resolve(root, file), "utf8");
  } catch (error) {
    throw unreadable(file, error);
  }
  // Python writes NaN and Infinity, as for a statistic's `nodata_val`.
  return parseJson(
    text.replace(/("(?:[^"\\]|\\.)*")|-?Infinity|NaN/g, (_, quoted?: string) => quoted ?? "null"),
    file,
  );
}

export async function toSettings({ config, file }: LoadedConfig, root: string): Promise<StagingSettings> {
  const fail = (place: string, problem: string, remedy?: string) =>
    new TilestageError("config", { file, place, problem, remedy });
  const checkCrs = async (key: "input_crs" | "deduplicate_distance_crs", fallback?: string) => {
    const value = config[key] === undefined ? fallback : config[key];
    if (value == null) return undefined;
    const text = typeof value === "number" ? `EPSG:${value}` : value;
    await resolveCrs(text).catch((error: TilestageError) => {
      throw fail(key, error.details?.problem ?? error.message, "Give an EPSG code, WKT or a PROJ string.");
    });
    return text;
  };

  const tms = await loadTileMatrixSet(config.tms_id ?? "WGS1984Quad", root, file);
  const zoom = config.z_range?.[1] ?? 13;
  const zooms = tms.matrices.map((matrix) => matrix.zoom);
  if (!zooms.includes(zoom)) {
    throw fail("z_range", `${tms.id} has zooms ${Math.min(...zooms)} to ${Math.max(...zooms)}, and no zoom ${zoom}.`);
  }

  const name = config.deduplicate_method;
  const keepRules = config.deduplicate_keep_rules ?? [];
  if (name && keepRules.length === 0) {
    const remedy = 'Give pairs of a property and "larger" or "smaller", such as [["Date", "larger"]].';
    throw fail("deduplicate_keep_rules", `The ${name} method needs at least one rule.`, remedy);
  }
  let method: StagingSettings["method"];
  if (name === "footprints") {
    const clips = config.deduplicate_clip_to_footprint ?? true;
    method = { name, keepRules, clip: clips ? (config.deduplicate_clip_method ?? "intersects") : undefined };
  } else if (name === "neighbor") {
    const { deduplicate_overlap_tolerance: overlap = 0.5, deduplicate_overlap_both: overlapBoth = true } = config;
    const distance = config.deduplicate_centroid_tolerance ?? undefined;
    const distanceCrs = distance === undefined ? undefined : await checkCrs("deduplicate_distance_crs", "EPSG:3857");
    method = { name, keepRules, overlap: overlap ?? undefined, overlapBoth, distance, distanceCrs };
  }

  const properties: StagingSettings["properties"] = {};
  for (const key of Object.keys(STAGING_PROPERTIES) as StagingProperty[]) {
    if (key === "duplicated" && !method) continue;
    const property = config[`prop_${key}`] ?? `staging_${key}`;
    const twin = Object.entries(properties).find(([, other]) => other.toLowerCase() === property.toLowerCase());
    if (twin) throw fail(`prop_${key}`, `\`prop_${twin[0]}\` has this name too.`, "Give each a name of its own.");
    properties[key] = property;
  }
  const { simplify_tolerance: tolerance = 0.0001, geometry_types: types = ["polygon"] } = config;
  return {
    tms: { ...tms, matrices: tms.matrices.filter((matrix) => matrix.zoom === zoom) },
    period: periodOf(await resolveCrs(tms.crs)),
    read: {},
    inputCrs: await checkCrs("input_crs"),
    types: types.map((type) => (({ point: POINT, line: LINE, polygon: POLYGON }) as const)[type]),
    tolerance: tolerance ?? undefined,
    properties,
    unusedFlag: method ? undefined : (config.prop_duplicated ?? "staging_duplicated"),
    method,
    dropDuplicates: [config.deduplicate_at].flat().includes("staging"),
    format: config.ext_staged ?? ".gpkg",
    pathSteps: (config.tile_path_structure ?? ["tms", "z", "x", "y"]).filter((step) => step !== "style"),
    plain: false,
  };
}

/** All geometry types, as they are, in `z/x/y.geojson` of the usual web map grid. */
export function plainSettings(minZoom: number, maxZoom: number, inputCrs: string | undefined): StagingSettings {
  const tms = builtInSet("WebMercatorQuad")!;
  return {
    tms: { ...tms, matrices: tms.matrices.slice(minZoom, maxZoom + 1) },
    period: tms.matrices[0].width,
    read: {},
    inputCrs,
    types: [POLYGON, LINE, POINT],
    properties: {},
    dropDuplicates: false,
    format: ".geojson",
    pathSteps: ["z", "x", "y"],
    plain: true,
  };
}

async function loadTileMatrixSet(id: string, root: string, file: string | undefined): Promise<TileMatrixSet> {
  const builtIn = builtInSet(id);
  if (builtIn) return builtIn;
  if (extname(id).toLowerCase() !== ".json" && !existsSync(resolve(root, id))) {
    const nearest = suggest(id, BUILT_IN_SETS);
    const problem = `This must be the path of an OGC JSON file or one of ${BUILT_IN_SETS.join(", ")}, not "${id}".`;
    throw new TilestageError("config", {
      file,
      place: "tms_id",
      problem,
      remedy: nearest && `Did you mean "${nearest}"?`,
    });
  }
  const { parseTileMatrixSet } = await import("../../core/grid/tile-matrix-sets/parse.js");
  return parseTileMatrixSet(readJson(id, root), id, basename(id, extname(id)));
}
