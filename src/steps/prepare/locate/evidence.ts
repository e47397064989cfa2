import { inArea } from "../../../core/crs/definition.js";
import type { Crs } from "../../../core/crs/index.js";
import { firstVertex, type Shapes } from "../../../core/geometry/shapes.js";

/** Counts of features, before any is seen. */
export const NO_COUNTS = {
  features: 0,
  outOfRange: 0,
  /** Out of range or outside the system's area, but right with x and y swapped. */
  swappable: 0,
  /** In degrees, with an x that cannot be a latitude. */
  unswappable: 0,
  /** In degrees, with a y past 80, which is common for a longitude and rare for a latitude. */
  nearPole: 0,
  /** Projected, and far from where the system is used. */
  astray: 0,
  /** Projected, with numbers that make more sense as degrees. */
  degreeLike: 0,
};

export type Count = keyof typeof NO_COUNTS;

/** What tells whether a part's coordinates were read rightly. Plain JSON. */
export interface LocateReport extends Record<Count, number> {
  crs: string;
  geographic: boolean;
  /** Who chose the coordinate system. */
  origin: "option" | "file" | "default";
  /** The first position that looked wrong, as the file has it. */
  example?: [x: number, y: number];
}

/** Features of a projected batch that are tested, each standing for those up to the next. */
const SAMPLES = 64;
/** Degrees. Countries stretch one zone over their whole territory, and maps add their neighbours. */
const NEAR_AREA = 5;
const LEAST_REACH = 20;

/** Looks at the first position of features, before they are transformed. */
export function surveyFit(report: LocateReport, shapes: Shapes, crs: Crs): void {
  const { coords, count } = shapes;
  const step = crs.geographic ? 1 : Math.ceil(count / SAMPLES);
  for (let feature = 0; feature < count; feature += step) {
    const at = 2 * firstVertex(shapes, feature);
    if (!crs.geographic) surveyProjected(report, crs, coords[at], coords[at + 1], Math.min(step, count - feature));
    else if (Math.abs(coords[at + 1]) > 90) continue;
    else if (Math.abs(coords[at]) > 90) report.unswappable++;
    else if (Math.abs(coords[at + 1]) > 80) report.nearPole++;
  }
}

function surveyProjected(report: LocateReport, crs: Crs, x: number, y: number, weight: number): void {
  const { area, projection } = crs.definition;
  const located = Float64Array.of(x, y, y, x);
  crs.toWgs84(located);
  const [longitude, latitude, swappedLongitude, swappedLatitude] = located;
  const { x_0, y_0 } = projection.values;
  if (Math.abs(x) <= 360 && Math.abs(y) <= 90 && (area || x_0 || y_0)) report.degreeLike += weight;
  else if (!area || inArea(area, longitude, latitude, NEAR_AREA)) return;
  else if (inArea(area, swappedLongitude, swappedLatitude, 0.5) && x_0 !== y_0) report.swappable += weight;
  else if (inArea(area, longitude, latitude, Math.max(LEAST_REACH, area[3] - area[1], area[2] - area[0]))) return;
  else report.astray += weight;
  // Whole numbers round a true origin could be a made-up grid, so they are not enough to condemn a file.
  const madeUp = !x_0 && !y_0 && Math.hypot(x, y) < 400 && Number.isInteger(x) && Number.isInteger(y);
  if (!madeUp) report.example ??= [x, y];
}

/** Looks at a feature that is out of range, after it was transformed. */
export function surveyFailure(report: LocateReport, shapes: Shapes, feature: number): void {
  report.outOfRange++;
  if (!report.geographic) return;
  const { coords } = shapes;
  let swappable = true;
  for (let at = 2 * firstVertex(shapes, feature); at < 2 * firstVertex(shapes, feature + 1); at += 2) {
    const [x, y] = [Math.abs(coords[at]), Math.abs(coords[at + 1])];
    if (x > 90 || y > 360) swappable = false;
    if (x > 360 || y > 90) report.example ??= [coords[at], coords[at + 1]];
  }
  if (swappable) report.swappable++;
}
