import { basename, extname, resolve } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { plural, sum } from "../../core/figures.js";
import { checkFileTarget, replaceFile } from "../../steps/archive/replace.js";
import { STAGING_NAMES } from "../../steps/hexagons/staged-copies.js";
import { attributesOf, boxesOfCells, writeCells } from "../../steps/hexagons/write.js";
import { ByteFile } from "../../steps/stage/spill/byte-file.js";
import type { HexOptions } from "../options/hexagons.js";
import { readOptions } from "../options/layer-options.js";
import { type Run, withRun } from "../run/run.js";
import { loadStageConfig } from "../stage/config.js";
import { runsOf, tableOf } from "./table.js";
import { findTallied, tallySources } from "./tally-sources.js";

export interface HexResult {
  /** Absolute. */
  output: string;
  /** Those that were counted, and those that were left out because staging had flagged them. */
  features: number;
  duplicates: number;
  resolutions: { resolution: number; cells: number }[];
  notices: string[];
}

const FORMATS: Record<string, Parameters<typeof writeCells>[1] | undefined> = {
  ".gpkg": ".gpkg",
  ".parquet": ".parquet",
  ".geoparquet": ".parquet",
  ".geojson": ".geojson",
  ".json": ".geojson",
  ".csv": ".csv",
};

export function formatOfCells(output: string) {
  const format = FORMATS[extname(output).toLowerCase()];
  if (format) return format;
  const [problem, remedy] = ["This is no format for cells.", "End the name in .gpkg, .parquet, .geojson or .csv."];
  throw new TilestageError("config", { file: output, problem, remedy });
}

export async function summarizeByCell(options: HexOptions): Promise<HexResult> {
  const format = formatOfCells(options.output);
  return withRun({ ...options, cache: false as const }, async (run) => {
    const output = resolve(run.root, options.output);
    await checkFileTarget(output);
    const resolutions = [...new Set([options.resolution].flat())].sort((a, b) => b - a);
    const asked = { sum: options.sum ?? [], mean: options.mean ?? [] };
    const settings = { resolutions, attributes: attributesOf(asked) };
    const names = namesOf(run, options.stagingConfig);
    const found = await findTallied(run, [options.input].flat(), options);
    const land =
      options.land === undefined
        ? undefined
        : await findTallied(run, [options.land].flat(), { ...options, sql: undefined, tables: undefined });
    if ([...found.sources, ...(land?.sources ?? [])].some(({ files }) => files.includes(output)))
      throw new TilestageError("output", {
        file: options.output,
        problem: "This file is one of the sources.",
        remedy: "Name another output.",
      });

    const { parts, notices } = await tallySources(run, found.sources, readOptions(options), settings, names);
    const [features, duplicates] = (["features", "duplicates"] as const).map((key) =>
      sum(parts.map(({ description }) => description[key])),
    );
    if (features === 0)
      throw new TilestageError("input", {
        problem: "There is no feature to count.",
        remedy: notices[0] ?? "Check that the input holds geometry.",
      });
    const repaired = sum(parts.map(({ description }) => description.repaired));
    if (repaired > 0) notices.push(`${plural(repaired, "invalid polygon")} had to be repaired, to be measured.`);
    const table = tableOf(parts, resolutions, asked, notices);
    if (land) {
      const ground = await tallySources(run, land.sources, {}, { ...settings, land: boxesOfCells(table) }, names);
      if (!ground.parts.some(({ description }) => description.hasPolygons))
        throw new TilestageError("input", {
          file: land.sources[0]?.label,
          problem: "The land has no polygons.",
          remedy: "Name a file of land areas, not of coastlines.",
        });
      table.hasLand = true;
      table.levels.forEach((level, at) => (level.runs = level.runs.concat(runsOf(ground.parts, at))));
      notices.push(...land.notices, ...ground.notices);
    }
    const name = basename(output, extname(output));
    const cells = await replaceFile(output, (temporary) =>
      writeCells(table, format, name, new ByteFile(temporary), options.signal),
    );
    const levels = resolutions.map((resolution, at) => ({ resolution, cells: cells[at] }));
    return { output, features, duplicates, resolutions: levels, notices: [...found.notices, ...notices] };
  });
}

function namesOf({ root }: Run, stagingConfig: string | undefined): typeof STAGING_NAMES {
  const config = stagingConfig === undefined ? {} : loadStageConfig(stagingConfig, root).config;
  return {
    identifier: config.prop_identifier ?? STAGING_NAMES.identifier,
    within: config.prop_centroid_within_tile ?? STAGING_NAMES.within,
    duplicated: config.prop_duplicated ?? STAGING_NAMES.duplicated,
  };
}
