import type * as v from "valibot";
import { names, option } from "./fields.js";

/** How a layer's features are changed before they are tiled. */
export const shapeFields = {
  keep: option(names, "The attributes to keep. All of them by default."),
  drop: option(names, "The attributes to leave out."),
};

export type ShapeOptions = v.InferOutput<v.ObjectSchema<typeof shapeFields, undefined>>;
