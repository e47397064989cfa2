import * as v from "valibot";
import { names, option, text, whole, zoom } from "./fields.js";
import { fetchFields, readFields } from "./read.js";
import type { RunOptions } from "./run-options.js";

const totals = {
  sum: option(names, "The attributes to add up in each cell, as `sum_NAME`."),
  mean: option(names, "The attributes to average in each cell, as `mean_NAME`."),
};

export const hexagonFields = {
  hexagons: option(
    v.union([
      v.boolean(),
      v.strictObject({
        ...totals,
        colorBy: option(
          text,
          "The cells' column to colour by. Default: a mean or sum, or else coverage, length or count.",
        ),
        maxZoom: option(zoom, "The last zoom with cells. Default: the one before all features fit, and can be seen."),
      }),
    ]),
    "Shows the layer as H3 cells while it is seen from afar.",
  ),
};

const paths = v.union([text, v.pipe(v.array(text), v.minLength(1))]);
const resolution = whole(0, 15);
const { strict: _, ...reading } = readFields;

export const hexSchema = v.strictObject({
  input: v.union([text, v.array(text)]),
  output: text,
  resolution: v.union([resolution, v.pipe(v.array(resolution), v.minLength(1))]),
  ...totals,
  /** Polygons of land. */
  land: v.optional(paths),
  /** The pdgstaging config that named the columns of staged tiles, if it gave them other names than usual. */
  stagingConfig: v.optional(text),
  ...reading,
  fetchLimit: fetchFields.fetchLimit,
  fetchTimeout: fetchFields.fetchTimeout,
  sql: v.optional(text),
  workers: v.optional(whole(1, 256)),
  root: v.optional(text),
  signal: v.optional(v.instance(AbortSignal)),
  onProgress: v.optional(v.function()),
});

export type HexOptions = Omit<v.InferInput<typeof hexSchema>, "onProgress"> & Pick<RunOptions, "onProgress">;
