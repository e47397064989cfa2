import { type Bounds, type GeometryType, LINE, POLYGON, type Shapes } from "../shapes.js";
import { boundsMeet } from "./bounds.js";
import { featureBounds, runsBackwards } from "./measure.js";
import { BOUNDARY, INSIDE, OUTSIDE, ROUNDING, squaredDistanceToSegment, windingStep } from "./segment.js";

/** With fewer edges than this, trying them all is quicker than sorting them into bands. */
const BANDS_FROM = 48;

/** One feature as edges, ready to be compared with many others. */
export class Outline {
  readonly type: GeometryType;
  /** x0, y0, x1, y1 for each edge, with a polygon's inside on the left. A point is an edge of no length. */
  readonly edges: number[] = [];
  readonly bounds: Bounds;
  /** Places this near to an edge are on it. */
  readonly slack: number;
  private bands: number[][] | undefined;

  constructor(shapes: Shapes, feature: number) {
    const { partStarts, ringStarts, vertexStarts, coords } = shapes;
    const type = (this.type = shapes.types[feature] as GeometryType);
    const box = featureBounds(shapes, feature);
    this.bounds = box;
    this.slack = ROUNDING * Math.max(-box[0], -box[1], box[2], box[3]);
    for (let part = partStarts[feature]; part < partStarts[feature + 1]; part++) {
      for (let ring = ringStarts[part]; ring < ringStarts[part + 1]; ring++) {
        const start = 2 * vertexStarts[ring];
        const end = 2 * vertexStarts[ring + 1];
        const backwards = type === POLYGON && runsBackwards(shapes, part, ring);
        const open = type === LINE && end - start > 2;
        for (let at = open ? start + 2 : start, before = open ? start : end - 2; at < end; before = at, at += 2) {
          const from = backwards ? at : before;
          const to = backwards ? before : at;
          this.edges.push(coords[from], coords[from + 1], coords[to], coords[to + 1]);
        }
      }
    }
  }

  /** Where in `edges` the edges start that reach into the heights from `low` to `high`. */
  edgesBetween(low: number, high: number): number[] {
    const { edges } = this;
    const found: number[] = [];
    if (edges.length < 4 * BANDS_FROM) {
      for (let at = 0; at < edges.length; at += 4) if (this.reaches(at, low, high)) found.push(at);
      return found;
    }
    const bands = this.bands ?? this.sortIntoBands();
    for (let first = this.bandAt(low), last = this.bandAt(high), band = first; band <= last; band++) {
      for (const at of bands[band]) {
        // An edge that lies in several of these bands is taken from the first.
        const seen = band > first && this.bandAt(Math.min(edges[at + 1], edges[at + 3])) < band;
        if (!seen && this.reaches(at, low, high)) found.push(at);
      }
    }
    return found;
  }

  /** `INSIDE`, `BOUNDARY` or `OUTSIDE`. All of a line or a point is boundary. */
  locate(x: number, y: number, slack = this.slack): number {
    const { edges } = this;
    let winding = 0;
    for (const at of this.edgesBetween(y - slack, y + slack)) {
      const distance = squaredDistanceToSegment(x, y, edges[at], edges[at + 1], edges[at + 2], edges[at + 3]);
      if (distance <= slack ** 2) return BOUNDARY;
      winding += windingStep(x, y, edges[at], edges[at + 1], edges[at + 2], edges[at + 3]);
    }
    return this.type === POLYGON && winding !== 0 ? INSIDE : OUTSIDE;
  }

  /** `INSIDE` or `OUTSIDE` when all of the box is; `BOUNDARY` when an edge may touch it. */
  locateBox(box: Bounds): number {
    if (!boundsMeet(box, this.bounds)) return OUTSIDE;
    const { edges, slack } = this;
    const [x, y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
    const [halfWidth, halfHeight] = [box[2] - x + slack, box[3] - y + slack];
    for (const at of this.edgesBetween(box[1] - slack, box[3] + slack)) {
      const dx = edges[at + 2] - edges[at];
      const dy = edges[at + 3] - edges[at + 1];
      if (Math.abs(edges[at] + dx / 2 - x) > halfWidth + Math.abs(dx / 2)) continue;
      const offset = Math.abs((y - edges[at + 1]) * dx - (x - edges[at]) * dy);
      if (offset <= halfHeight * Math.abs(dx) + halfWidth * Math.abs(dy)) return BOUNDARY;
    }
    return this.locate(x, y);
  }

  private reaches(at: number, low: number, high: number): boolean {
    const y0 = this.edges[at + 1];
    const y1 = this.edges[at + 3];
    return y0 < y1 ? y0 <= high && y1 >= low : y1 <= high && y0 >= low;
  }

  private bandAt(y: number): number {
    const { length } = this.bands!;
    const band = Math.floor((length * (y - this.bounds[1])) / (this.bounds[3] - this.bounds[1]));
    return band > 0 ? Math.min(band, length - 1) : 0;
  }

  private sortIntoBands(): number[][] {
    const { edges, bounds } = this;
    let climb = 0;
    for (let at = 0; at < edges.length; at += 4) climb += Math.abs(edges[at + 3] - edges[at + 1]);
    // Long edges get fewer bands, so that the bands together hold each edge a few times at most.
    const count = Math.min(edges.length / 16, (edges.length * (bounds[3] - bounds[1])) / climb) || 1;
    const bands = (this.bands = Array.from({ length: Math.ceil(count) }, (): number[] => []));
    for (let at = 0; at < edges.length; at += 4) {
      const last = this.bandAt(Math.max(edges[at + 1], edges[at + 3]));
      for (let band = this.bandAt(Math.min(edges[at + 1], edges[at + 3])); band <= last; band++) bands[band].push(at);
    }
    return bands;
  }
}
