// What follows from a raster's statistics: its kind, and the encoding of its values.
import { encodingFrom, LAST_CODE } from "../../core/raster/values.js";
import type { RasterDescription, ValueEncoding } from "../../core/summary/rasters.js";
import type { AttributeSummary } from "../../core/summary/types.js";
import type { NumberStats } from "../summarize/numbers.js";
import type { RasterFile } from "./open.js";
import type { RasterOptions } from "./source.js";

/** Whole numbers with no more distinct values than this are taken for classes. */
const MOST_CLASSES = 24;
/** The steps across the middle half of the values: enough, as finer ones would store noise; and the least that will do. */
const [ENOUGH_STEPS, LEAST_STEPS] = [1e4, 100];
/** An overview does not show the extremes, so its range gets this many times itself to either side. */
const OVERVIEW_MARGIN = 2;

export function describeRaster(
  name: string,
  files: RasterFile[],
  stats: NumberStats[],
  pixels: number,
  options: RasterOptions,
  notices: string[],
): RasterDescription {
  const bands = stats.map((each, at): AttributeSummary => {
    const summary = each.summarize(256)!;
    return {
      name: stats.length > 1 ? ["red", "green", "blue"][at] : "value",
      type: "number",
      ...summary,
      nulls: pixels - summary.count,
    };
  });
  if (bands.length > 1) return { name, kind: "picture", bands: bands.map((band) => ({ ...band, commonest: [] })) };

  const [band] = bands;
  const [{ palette, unit }] = files;
  const isFew = band.integer && band.distinct <= MOST_CLASSES && band.count >= 4 * band.distinct && !unit;
  const kind = options.kind ?? (palette || isFew ? "classes" : "measurement");
  if (!options.kind && !palette && isFew)
    notices.push(
      `The raster "${name}" has few values, all whole, so they are shown as classes. \`raster.kind\` (--raster-kind) can say otherwise.`,
    );
  const { encoding, cut } = chooseEncoding(band as Required<AttributeSummary>, files, options);
  if (cut)
    notices.push(
      `The values of the raster "${name}" span more steps than a tile holds, so the map has them cut off at ${cut.join(" and ")}. Set \`raster.noData\` (--no-data) if the extremes mean no data, or a coarser \`raster.precision\` to keep them.`,
    );
  if (kind !== "classes")
    return { name, kind, unit, encoding, bands: [{ ...band, commonest: band.commonest.slice(0, 100) }] };

  // A palette is black where it has nothing to say.
  const colorOf = (value: number) => files.find((file) => file.palette?.[value])?.palette![value] ?? 0;
  const hex = (color: number) => `#${Buffer.of(color, color >> 8, color >> 16).toString("hex")}`;
  const colors = palette && Object.fromEntries(band.commonest.map(({ value }) => [value, hex(colorOf(Number(value)))]));
  return { name, kind, unit, encoding, bands, colors };
}

/** A few wild values must not flatten all the others, so they are what gives way. */
function chooseEncoding(
  { min, max, quantiles, integer }: Required<AttributeSummary>,
  files: RasterFile[],
  options: RasterOptions,
): { encoding: ValueEncoding; cut?: number[] } {
  const [{ reading }] = files;
  const room = options.inPlace ? OVERVIEW_MARGIN * (max - min || 1) : 0;
  const isSameSteps = files.every(
    (file) => file.isWhole && file.reading.scale === reading.scale && file.reading.offset === reading.offset,
  );
  const own = isSameSteps ? Math.abs(reading.scale) : integer ? 1 : undefined;
  const spread =
    quantiles[75] - quantiles[25] || quantiles[99] - quantiles[1] || (max - min) / 100 || Math.abs(max) || 1;
  const powerOfTen = (size: number, round: (power: number) => number) => Number(`1e${round(Math.log10(size))}`);
  const steps = LAST_CODE - 3;
  const needed = (max - min + 2 * room) / steps;
  let step = options.precision ?? own ?? powerOfTen(spread / ENOUGH_STEPS, Math.floor);
  if (step < needed && !options.precision)
    step = Math.max(step, Math.min(powerOfTen(needed, Math.ceil), powerOfTen(spread / LEAST_STEPS, Math.floor)));
  const wanted =
    step >= needed ? min - room : Math.max(min, Math.min(quantiles[50] - (steps / 2) * step, max - steps * step));
  // Steps fall on the source's own values, or else on round numbers.
  const anchor = isSameSteps && step === own ? reading.offset : 0;
  const least = anchor + step * Math.floor((wanted - anchor) / step + 1e-6);
  const cut = step < needed ? [least, least + steps * step].map((end) => Number(end.toPrecision(6))) : undefined;
  return { encoding: encodingFrom(least, step), cut };
}
