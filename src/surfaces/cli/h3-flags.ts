// The flags with which viz-staging 1.1 summarizes a file by H3 cell, after it has staged.
import type { HexOptions } from "../../pipeline/options/hexagons.js";
import { type Flags, type Invocation, usageError } from "./command.js";
import { wholeGiven } from "./values.js";

export const H3_FLAGS = {
  "h3-input": { value: "FILE", help: "After staging, add this file or folder up in H3 cells, as tilestage hex does" },
  "h3-output": { value: "FILE", help: "Where the cells go" },
  "h3-res": { value: "N", help: "Their resolution" },
  "sum-cols": { value: "NAME...", multiple: true, greedy: true, help: "The attributes to add up" },
  "mean-cols": { value: "NAME...", multiple: true, greedy: true, help: "The attributes to average" },
  "land-polygons": { value: "FILE", help: "Polygons of land, for each cell's land area" },
  "area-epsg": { value: "CODE", help: "Has no effect: areas are measured on the ellipsoid" },
} as const satisfies Flags;

/** Nothing if no cells are asked for. */
export function hexOptionsOf({
  flags,
  given,
}: Pick<Invocation<typeof H3_FLAGS>, "flags" | "given">): HexOptions | undefined {
  const first = given.find(({ name }) => name in H3_FLAGS && name !== "area-epsg");
  if (!first) return undefined;
  const [input, output, resolution] = [flags["h3-input"], flags["h3-output"], wholeGiven(given, "h3-res", 0, 15)];
  if (!input || !output || resolution === undefined)
    throw usageError(`${first.spelling} asks for H3 cells.`, "Give all of --h3-input, --h3-output and --h3-res.");
  return { input, output, resolution, sum: flags["sum-cols"], mean: flags["mean-cols"], land: flags["land-polygons"] };
}
