import type { Definition } from "../crs/definition.js";
import type { Bounds } from "../geometry/shapes.js";

/**
 * A map projection other than Web Mercator, as plain data. It lays the Earth on a square, north up, which is then cut
 * into tiles as Mercator's square is. So what MapLibre takes for a longitude and latitude is only a place on that
 * square, and is called a map position here.
 */
export interface MapProjection {
  /** The version of this format. */
  version: 1;
  /** As the `projection` option has it. */
  name: string;
  title: string;
  /** The square's width in metres. It is the equator's length where that will do, so that zooms mean what they did. */
  side: number;
  /** The main one, then any insets. Their areas do not overlap. */
  panels: Panel[];
}

export interface Panel {
  system: Definition;
  /** The part of the Earth that it shows, in degrees. Its east may pass 180. */
  area: Bounds;
  /** The system's metres times `scale`, plus `offset`, are metres from the square's middle. */
  scale: number;
  offset: [x: number, y: number];
}

export type Point = [longitude: number, latitude: number];

/** Whether a system is centred on a pole, and so has no seam. */
export function isPolar({ projection: { method, values } }: Definition): boolean {
  return /^(stere|laea|aeqd|gnom)$/.test(method) && Math.abs(values.lat_0) === 90;
}

/** The projection that a tileset's metadata states. Other tools use the same key for other things. */
export function projectionIn(metadata?: { projection?: unknown }): MapProjection | undefined {
  const stated = metadata?.projection as MapProjection | undefined;
  return Array.isArray(stated?.panels) ? stated : undefined;
}
