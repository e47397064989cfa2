import * as v from "valibot";
import { RASTER_KINDS } from "../../core/summary/rasters.js";
import type { RasterOptions } from "../../steps/raster/source.js";
import { bounds, type FieldsOf, option, whole } from "./fields.js";

const finite = v.pipe(v.number(), v.finite());

export const rasterFields = {
  raster: option(
    v.strictObject({
      kind: option(v.picklist(RASTER_KINDS), "What its pixels are. Default: found from its bands and values."),
      bands: option(
        v.pipe(
          v.array(whole(1)),
          v.check(({ length }) => length === 1 || length === 3, "must be one band, or three"),
        ),
        "The band of values, or those of red, green and blue, counted from 1.",
      ),
      noData: option(finite, "The sample that means no data, over whatever the file states."),
      range: option(
        v.strictTuple([finite, finite]),
        "The samples that are black and white in a picture. Default: past 8 bits, about the 2nd and 98th percentiles.",
      ),
      precision: option(
        v.pipe(finite, v.gtValue(0)),
        "The step that values are rounded to. A coarser one makes smaller tiles.",
      ),
      bounds: option(
        bounds,
        "The image's outer edges, west, south, east, north: in its coordinate system, or else in degrees.",
      ),
      pixelLimit: option(whole(1), "The most pixels in one layer. Default: 2,000,000,000."),
      inPlace: option(
        v.boolean(),
        "Has readers draw a Web Mercator COG from its URL, which is then public, and tiles nothing.",
      ),
    } satisfies FieldsOf<RasterOptions>),
    "How a GeoTIFF, PNG or JPEG is read.",
  ),
};
