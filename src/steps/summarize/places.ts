import { overlaps, turnsToward } from "../../core/geometry/antimeridian.js";
import { coverVertices, emptyBounds, extendBounds, shiftBounds } from "../../core/geometry/planar/bounds.js";
import type { Bounds, Shapes } from "../../core/geometry/shapes.js";

const CELL_DEGREES = 3;

/** The shapes in one cell of a world grid: how many features they come to, and their box, which may pass ±180. */
export interface Place {
  weight: number;
  box: Bounds;
}

/** Roughly where a layer's features are, in a few thousand cells at most. */
export class Places {
  private readonly cells = new Map<number, Place>();
  private lastKey = -1;
  private last: Place | undefined;

  add(box: Bounds, weight: number): void {
    const longitude = (box[0] + box[2]) / 2;
    const shift = turnsToward(longitude, 0);
    extendBounds(this.weigh(longitude + shift, (box[1] + box[3]) / 2, weight), shiftBounds(box, shift));
  }

  /** Goes by the first vertex. Growing the cell's box directly is several times as fast as finding the shape's own. */
  private addShape(coords: Float64Array, start: number, end: number, weight: number): void {
    const shift = turnsToward(coords[2 * start], 0);
    coverVertices(this.weigh(coords[2 * start] + shift, coords[2 * start + 1], weight), coords, start, end, shift);
  }

  /** Each part weighs by its share of its feature's vertices. */
  addShapes({ count, partStarts, ringStarts, vertexStarts, coords }: Shapes): void {
    for (let feature = 0; feature < count; feature++) {
      const vertices =
        vertexStarts[ringStarts[partStarts[feature + 1]]] - vertexStarts[ringStarts[partStarts[feature]]];
      // Part by part, so that islands on both sides of the antimeridian do not make a box round the world.
      for (let part = partStarts[feature]; part < partStarts[feature + 1]; part++) {
        const start = vertexStarts[ringStarts[part]];
        const end = vertexStarts[ringStarts[part + 1]];
        this.addShape(coords, start, end, (end - start) / vertices);
      }
    }
  }

  /** Five numbers a place: its box, then its weight. */
  pack(): Float64Array {
    return Float64Array.from(this.list().flatMap(({ box, weight }) => [...box, weight]));
  }

  merge(packed: Float64Array): void {
    for (let i = 0; i < packed.length; i += 5) {
      this.add([packed[i], packed[i + 1], packed[i + 2], packed[i + 3]], packed[i + 4]);
    }
  }

  /** With a box as `unwrapBox` gives it, only what lies within that. */
  list(clip?: Bounds): Place[] {
    const places = [...this.cells.values()];
    return clip
      ? places.flatMap(({ box, weight }) => overlaps(box, clip).map((part) => ({ box: part, weight })))
      : places;
  }

  /** Adds weight to the cell at this position, and gives its box. */
  private weigh(longitude: number, latitude: number, weight: number): Bounds {
    const key = 256 * Math.floor((latitude + 90) / CELL_DEGREES) + Math.floor((longitude + 180) / CELL_DEGREES);
    let place = key === this.lastKey ? this.last : this.cells.get(key);
    if (!place) this.cells.set(key, (place = { weight: 0, box: emptyBounds() }));
    place.weight += weight;
    this.lastKey = key;
    this.last = place;
    return place.box;
  }
}
