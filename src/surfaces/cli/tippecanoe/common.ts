import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import type { TilesetTarget } from "../../../steps/archive/tileset.js";
import { type FlagValues, type GivenFlag, usageError } from "../command.js";
import { objectOf, wholeGiven } from "../values.js";
import type { COMMON_FLAGS, TARGET_FLAGS } from "./flags.js";

/** What -o or -e names. */
export function targetOf(flags: FlagValues<typeof TARGET_FLAGS>): TilesetTarget {
  const { output, "output-to-directory": folder } = flags;
  if (output && folder) throw usageError("-o and -e both name the output.", "Give one of them.");
  if (folder) return { path: folder, format: "folder" };
  if (!output) throw usageError("No output is named.", "Add -o NAME.pmtiles, -o NAME.mbtiles or -e FOLDER.");
  const format = extname(output).slice(1).toLowerCase();
  if (format === "pmtiles" || format === "mbtiles") return { path: output, format };
  throw usageError(`-o ${output} does not end in .pmtiles or .mbtiles.`, "For a folder of tiles, use -e.");
}

/** What -x, -y and -X ask for. As in tippecanoe, -y wins over -x. */
export function attributesOf(flags: FlagValues<typeof COMMON_FLAGS>): { keep?: string[]; drop?: string[] } {
  if (flags.include || flags["exclude-all"]) return { keep: flags.include ?? [] };
  return flags.exclude ? { drop: flags.exclude } : {};
}

/** The whole filter of each layer that -j or -J names. That of `*` serves the other layers. */
export function filtersOf(given: GivenFlag[]): Map<string, unknown[]> {
  const flag = given.findLast(({ name }) => name === "feature-filter" || name === "feature-filter-file");
  if (!flag) return new Map();
  const value = flag.name === "feature-filter" ? flag.value : readText(flag.value);
  const example = `{"LAYER": [">", "population", 1000]}, with "*" for every layer`;
  const filters = objectOf({ ...flag, value }, example);
  return new Map(
    Object.entries(filters).map(([layer, filter]) => {
      if (!Array.isArray(filter))
        throw usageError(`The filter of "${layer}" is not a list.`, `Write it as ${example}.`);
      return [layer, layer !== "*" && filters["*"] ? ["all", filters["*"], filter] : filter];
    }),
  );
}

/** A small text file that a flag names. */
export function readText(path: string): string {
  try {
    return new TextDecoder().decode(readFileSync(path));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    throw new TilestageError("input", { file: path, problem: "There is no such file.", remedy: "Check the path." });
  }
}

/** What -Z and -z allow, where both are plain numbers. */
export function zoomRangeOf(given: GivenFlag[], most: number): { minZoom?: number; maxZoom?: number } {
  const [minZoom, maxZoom] = ["minimum-zoom", "maximum-zoom"].map((name) => wholeGiven(given, name, 0, most));
  checkZoomOrder(minZoom, maxZoom);
  return { minZoom, maxZoom };
}

export function checkZoomOrder(minZoom = 0, maxZoom: number | "auto" = "auto"): void {
  if (maxZoom === "auto" || minZoom <= maxZoom) return;
  throw usageError(`The first zoom, -Z${minZoom}, is past the last, -z${maxZoom}.`, "-Z is the first, -z the last.");
}
