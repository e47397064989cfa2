import type { Bounds } from "../../core/geometry/shapes.js";
import type { Affine } from "../../core/raster/placement.js";
import type { RasterDescription } from "../../core/summary/rasters.js";

/** See the layer option `raster`. */
export interface RasterOptions {
  kind?: RasterDescription["kind"];
  bands?: number[];
  noData?: number;
  range?: [number, number];
  precision?: number;
  bounds?: Bounds;
  pixelLimit?: number;
  inPlace?: boolean;
}

/** Where a raster's pixels are on the Earth. */
export interface Placed {
  width: number;
  height: number;
  affine: Affine;
  crs: string;
}
