import * as v from "valibot";
import { MAX_ZOOM } from "../../core/features/batch.js";

/** An optional key with the sentence that the reference and the JSON Schema show for it. */
export function option<Schema extends v.GenericSchema>(schema: Schema, description: string) {
  return v.optional(v.pipe(schema, v.description<v.InferOutput<Schema>, string>(description)));
}

/** The schemas of some options: one for each key and no other, and none gives what the key cannot hold. */
export type FieldsOf<Options> = { [Key in keyof Required<Options>]: v.GenericSchema<unknown, Options[Key]> };

export const text = v.pipe(v.string(), v.nonEmpty());
export const names = v.array(v.string());
export const atLeast = (least: number) => v.pipe(v.number(), v.finite(), v.minValue(least));
export const whole = (least: number, most = Number.MAX_SAFE_INTEGER) =>
  v.pipe(v.number(), v.integer(), v.minValue(least), v.maxValue(most));
export const zoom = whole(0, MAX_ZOOM);
export const bounds = v.strictTuple([v.number(), v.number(), v.number(), v.number()]);
