// Visitors and pages speak of degrees. MapLibre takes map positions, which are the same only in Web Mercator.
import type { Bounds } from "../../core/geometry/shapes.js";
import type { Point } from "../../core/projection/types.js";
import type { Dataset } from "../data/dataset.js";

/** Nothing for a place that the projection does not reach. */
export const toMap = ({ projected }: Dataset, place: Point) => (projected ? projected.square.toMap(place) : place);

export const fromMap = ({ projected }: Dataset, position: Point) => projected?.square.fromMap(position) ?? position;

export const boxOnMap = ({ projected }: Dataset, box: Bounds) => (projected ? projected.square.boxOf(box) : box);
