import * as v from "valibot";
import type { Conversion, JoinOptions, ShapeOptions, Transform } from "../../steps/prepare/shape/options.js";
import { type FieldsOf, names, option, text, whole } from "./fields.js";
import { readFields } from "./read.js";

const attributeType = v.picklist(["string", "number", "integer", "boolean"]);

const conversionSchema = v.strictObject({
  type: attributeType,
  pad: option(whole(1, 64), "Fills a code of digits with leading zeros to this length."),
  loose: option(
    v.boolean(),
    "Text that is no number becomes 0, and text that is not empty, `0`, `false` or `null` is true.",
  ),
} satisfies FieldsOf<Conversion>);

const joinSchema = v.strictObject({
  table: v.pipe(text, v.description("The CSV, JSON or xlsx file.")),
  on: v.pipe(text, v.description("The attribute that holds each feature's key, or `id` for the feature's own id.")),
  key: option(text, "The table's column of keys. Default: the same name as `on`."),
  match: option(
    v.picklist(["exact", "loose"]),
    "`loose` ignores leading zeros, letter case, accents and outer spaces. Default: `exact`.",
  ),
  columns: option(names, "The columns to add. Default: all but the key."),
  prefix: option(text, "Goes before the name of each added column."),
  unmatched: option(v.picklist(["keep", "drop"]), "What becomes of a feature with no row. Default: `keep`."),
  sheet: option(text, "The sheet of an xlsx file."),
  encoding: readFields.encoding,
  separator: readFields.separator,
  decimal: readFields.decimal,
} satisfies FieldsOf<JoinOptions>);

/** How a layer's features are changed before they are tiled, in the order of the steps. */
export const shapeFields = {
  rename: option(v.record(v.string(), text), "New attribute names by old name. Several old names may share a new one."),
  join: option(v.union([joinSchema, v.array(joinSchema)]), "Tables whose columns are added to features, by key."),
  types: option(
    v.record(v.string(), v.union([attributeType, conversionSchema])),
    "The type to convert each attribute to.",
  ),
  filter: option(v.array(v.unknown()), "Keeps the features that pass: a MapLibre expression or a legacy filter."),
  transform: option(
    v.function() as unknown as v.GenericSchema<Transform>,
    "A function that takes a GeoJSON feature and returns a feature, or null to leave it out.",
  ),
  idFrom: option(text, "The attribute whose whole numbers become feature ids."),
  keep: option(names, "The attributes to keep. All of them by default."),
  drop: option(names, "The attributes to leave out."),
} satisfies FieldsOf<ShapeOptions>;
