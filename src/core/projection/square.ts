// Between the Earth and a projection's square, one position at a time.
import { type Convert, RADIANS, wrapLongitude } from "../crs/definition.js";
import { stepsToWgs84 } from "../crs/project.js";
import { turnsToward } from "../geometry/antimeridian.js";
import { boundsOf, boundsWithin, padBounds } from "../geometry/planar/bounds.js";
import type { Bounds } from "../geometry/shapes.js";
import type { MapProjection, Panel, Point } from "./types.js";

/** In metres. Some inverse formulas are only approximate, and most give an answer even off the map. */
const MOST_ROUND_TRIP_ERROR = 3000;
const SAMPLES_ACROSS = 32;

/** `forward` is from degrees to metres from the square's middle. */
export interface OpenPanel extends Panel {
  forward: Convert;
  inverse: Convert;
}

export async function openPanel(panel: Panel): Promise<OpenPanel> {
  const { system, scale, offset } = panel;
  const steps = await stepsToWgs84(system);
  const forwards = steps.toReversed();
  return {
    ...panel,
    forward(coords) {
      for (const step of forwards) step.forward(coords);
      for (let at = 0; at < coords.length; at++) coords[at] = coords[at] * scale + offset[at & 1];
    },
    inverse(coords) {
      for (let at = 0; at < coords.length; at++) coords[at] = (coords[at] - offset[at & 1]) / scale;
      for (const step of steps) step.inverse(coords);
    },
  };
}

export function converted(convert: Convert, coords: ArrayLike<number>): Float64Array {
  const copy = Float64Array.from(coords);
  convert(copy);
  return copy;
}

/** Positions all over a box, its edges included. */
export function gridOver([west, south, east, north]: Bounds): Point[] {
  const shares = Array.from({ length: SAMPLES_ACROSS + 1 }, (_, at) => at / SAMPLES_ACROSS);
  return shares.flatMap((x) => shares.map((y): Point => [west + x * (east - west), south + y * (north - south)]));
}

/** The position in the area's own turn of the Earth, if it is in the area. */
function within([longitude, latitude]: ArrayLike<number> & Iterable<number>, area: Bounds): Point | undefined {
  const x = longitude + turnsToward(longitude, (area[0] + area[2]) / 2);
  return boundsWithin([x, latitude, x, latitude], area) ? [x, latitude] : undefined;
}

export class Square {
  readonly panels: OpenPanel[];
  private readonly side: number;
  /** Round each panel, in metres. They spare most inverse projections. */
  private boxes: Bounds[] | undefined;

  static async open({ panels, side }: MapProjection): Promise<Square> {
    return new Square(await Promise.all(panels.map(openPanel)), side);
  }

  private constructor(panels: OpenPanel[], side: number) {
    this.panels = panels;
    this.side = side;
  }

  /** Changes metres from the middle into map positions. */
  toPositions(coords: Float64Array): Float64Array {
    for (let at = 0; at < coords.length; at += 2) {
      coords[at] *= 360 / this.side;
      coords[at + 1] = Math.atan(Math.sinh((coords[at + 1] * 2 * Math.PI) / this.side)) / RADIANS;
    }
    return coords;
  }

  /** Where a place is on the map. Nothing if the projection does not reach it. */
  toMap(place: Point): Point | undefined {
    for (const { area, forward } of this.panels) {
      const inside = within(place, area);
      if (inside) return [...this.toPositions(converted(forward, inside))] as Point;
    }
    return undefined;
  }

  /** The place at a map position, or else the last one on the way there from the middle. */
  fromMap(position: Point): Point {
    let place = this.placeAt(position, 1);
    if (place) return place;
    for (let [share, step] = [0, 0.5]; step > 1e-7; step /= 2) {
      const further = this.placeAt(position, share + step);
      if (further) [place, share] = [further, share + step];
    }
    return place ?? [0, 0];
  }

  shows(position: Point): boolean {
    return this.placeAt(position, 1) !== undefined;
  }

  /** The map's box round as much of a box of degrees as it shows. */
  boxOf([west, south, east, north]: Bounds): Bounds | undefined {
    const positions = gridOver([west, south, east < west ? east + 360 : east, north]).flatMap(
      (place) => this.toMap(place) ?? [],
    );
    return positions.length > 0 ? boundsOf(Float64Array.from(positions)) : undefined;
  }

  /** The place at a map position, or at a share of the way there from the middle. Insets lie over the main panel. */
  placeAt([across, up]: Point, share = 1): Point | undefined {
    const x = (across / 360) * this.side * share;
    const y = (Math.asinh(Math.tan(up * RADIANS)) / (2 * Math.PI)) * this.side * share;
    this.boxes ??= this.panels.map(({ area, forward }) => {
      const box = boundsOf(converted(forward, gridOver(area).flat()));
      return padBounds(box, (box[2] - box[0]) / 20, (box[3] - box[1]) / 20);
    });
    for (let at = this.panels.length - 1; at >= 0; at--) {
      if (!boundsWithin([x, y, x, y], this.boxes[at])) continue;
      const { area, forward, inverse } = this.panels[at];
      const place = within(converted(inverse, [x, y]), area);
      const back = place && converted(forward, place);
      if (back && Math.hypot(back[0] - x, back[1] - y) < MOST_ROUND_TRIP_ERROR)
        return [wrapLongitude(place[0]), place[1]];
    }
    return undefined;
  }
}
