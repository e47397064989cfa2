/** Geometry types, numbered as in MVT. Single and multi geometries share a type. */
export const POINT = 1;
export const LINE = 2;
export const POLYGON = 3;
export type GeometryType = typeof POINT | typeof LINE | typeof POLYGON;

/** West, south, east, north; or least x, least y, greatest x, greatest y. */
export type Bounds = [number, number, number, number];

/**
 * The geometry of many features in flat arrays. Each level holds offsets into the next, with one more at the end:
 *
 *     feature f → parts    partStarts[f]   ≤ p < partStarts[f + 1]
 *     part p    → rings    ringStarts[p]   ≤ r < ringStarts[p + 1]
 *     ring r    → vertices vertexStarts[r] ≤ v < vertexStarts[r + 1]
 *     vertex v  → x, y     coords[2v], coords[2v + 1]
 *
 * A part is one point, one line or one polygon, so only polygons have more than one ring: the shell, then holes, in
 * either winding. A polygon's ring does not repeat its first vertex. Nothing is empty and every number is finite.
 */
export interface Shapes {
  count: number;
  types: Uint8Array;
  partStarts: Uint32Array;
  ringStarts: Uint32Array;
  vertexStarts: Uint32Array;
  coords: Float64Array;
}

/** A feature's vertices run from its first up to the next feature's. */
export function firstVertex({ vertexStarts, ringStarts, partStarts }: Shapes, feature: number): number {
  return vertexStarts[ringStarts[partStarts[feature]]];
}
