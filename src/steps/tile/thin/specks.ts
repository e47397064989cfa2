import { POLYGON } from "../../../core/geometry/shapes.js";
import type { Frame } from "../frame.js";

/** In tile units squared. Below this, rounding leaves too little of a polygon's shape to be worth drawing. */
export const SPECK_AREA = 4;

/** With less tiny area than this in a tile, specks are one unit wide, so that there are more of them. */
const SPARSE_AREA = 1024;

/** Whether a feature is small enough to give its area to the specks. At its last zoom, it must be drawn for itself. */
export function isTiny(type: number, size: number, zooms: number, frame: Frame): boolean {
  return type === POLYGON && size * frame.scale * frame.scale < SPECK_AREA && (zooms & frame.deeperZooms) !== 0;
}

/**
 * Turns a layer's tiny polygons, given in spatial order, into fewer specks of the same total area. The area that one
 * polygon leaves undrawn is carried to the next.
 */
export class SpeckMeter {
  readonly unit: number;
  private carry: number;

  constructor(totalArea: number) {
    this.unit = totalArea < SPARSE_AREA ? 1 : SPECK_AREA;
    // Starting from a half rounds the total to the nearest speck; starting higher still leaves at least one.
    this.carry = Math.max(this.unit / 2, this.unit - 0.99 * totalArea);
  }

  /** The area to draw for a polygon of this area: often 0. */
  take(area: number): number {
    this.carry += area;
    if (this.carry < this.unit) return 0;
    const drawn = this.unit * Math.floor(this.carry / this.unit);
    this.carry -= drawn;
    return drawn;
  }
}
