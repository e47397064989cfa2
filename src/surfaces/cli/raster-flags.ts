import { RASTER_KINDS } from "../../core/summary/rasters.js";
import type { RasterOptions } from "../../steps/raster/source.js";
import type { Flags, FlagValues } from "./command.js";
import { withoutUndefined } from "./read-flags.js";
import { choiceOf, wrongValue } from "./values.js";

export const RASTER_FLAGS = {
  "raster-kind": { value: "KIND", help: `What a raster's pixels are: ${RASTER_KINDS.join(", ")}` },
  bands: { value: "N[,N,N]", help: "A raster's band of values, or those of red, green and blue" },
  "no-data": { value: "N", help: "The sample that means no data" },
  bounds: { value: "W,S,E,N", help: "An image's outer edges, in its coordinate system or else in degrees" },
  "pixel-limit": { value: "N", help: "The most pixels in one raster layer (default 2e9)" },
} as const satisfies Flags;

/** Nothing if no such flag is given. */
export function rasterOptionsOf(flags: FlagValues<typeof RASTER_FLAGS>): RasterOptions | undefined {
  const numbers = (name: keyof typeof RASTER_FLAGS, ...counts: number[]) => {
    const value = flags[name];
    const list = value?.split(",").map((part) => Number(part.trim() || NaN));
    if (!list || (counts.includes(list.length) && list.every(Number.isFinite))) return list;
    throw wrongValue(
      { spelling: `--${name}`, value: value! },
      counts[0] === counts.length ? "a number" : RASTER_FLAGS[name].value,
    );
  };
  const kind = flags["raster-kind"];
  const options = withoutUndefined({
    kind: kind === undefined ? undefined : choiceOf({ spelling: "--raster-kind", value: kind }, RASTER_KINDS),
    bands: numbers("bands", 1, 3),
    // NaN is never data.
    noData: /^nan$/i.test(flags["no-data"] ?? "") ? undefined : numbers("no-data", 1)?.[0],
    bounds: numbers("bounds", 4) as RasterOptions["bounds"],
    pixelLimit: numbers("pixel-limit", 1)?.[0],
  });
  return Object.keys(options).length > 0 ? options : undefined;
}
