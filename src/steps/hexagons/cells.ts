// H3's cells as shapes. Neighbours share every vertex, so the cells cover the Earth once, and no area is lost among them.
import { cellToBoundary, cellToLatLng, getHexagonEdgeLengthAvg, gridDisk, latLngToCell } from "h3-js";
import { RADIANS } from "../../core/crs/definition.js";
import { turnsToward } from "../../core/geometry/antimeridian.js";
import { authalicSine } from "../../core/geometry/geodesic.js";
import { boundsOf } from "../../core/geometry/planar/bounds.js";
import type { Outline } from "../../core/geometry/planar/outline.js";
import { INSIDE } from "../../core/geometry/planar/segment.js";
import { areaOf, cutRing, moved, outlineOf } from "./rings.js";

/** How far a straight line in degrees may stray from a cell's edge, which is a great circle, as a share of its length. */
const MOST_BEND = 0.002;
const MOST_HALVINGS = 7;
/** A point this far inside a cell's outline, as a share of its box, is surely in the cell. */
const SAFE_MARGIN = 0.02;
const MOST_HELD = 20_000;

type Place = [longitude: number, latitude: number];

/** An index's last 52 bits, which tell apart the cells of one resolution, and fit a double. */
export const keyOfCell = (index: string) => Number.parseInt(index.slice(2), 16);
export const cellOfKey = (key: number, resolution: number) =>
  `8${resolution.toString(16)}${key.toString(16).padStart(13, "0")}`;

/** In degrees, with longitudes that may pass ±180. Round a pole, it runs from one edge of the map to the other. */
function ringOf(index: string): Float64Array {
  const corners = cellToBoundary(index).map(([latitude, longitude]): Place => [longitude, latitude]);
  const places: Place[] = [];
  const near = ([x, y]: Place, to: Place): Place => [x + turnsToward(x, to[0]), y];
  function bend(from: Place, to: Place, halvings: number): void {
    const middle = near(midpoint(from, to), from);
    const narrowing = Math.cos(middle[1] * RADIANS);
    const size = (across: number, up: number) => Math.hypot(across * narrowing, up);
    const strays = size(middle[0] - (from[0] + to[0]) / 2, middle[1] - (from[1] + to[1]) / 2);
    if (halvings === MOST_HALVINGS || strays <= MOST_BEND * size(to[0] - from[0], to[1] - from[1]))
      return void places.push(from);
    bend(from, middle, halvings + 1);
    bend(middle, to, halvings + 1);
  }
  let last = corners[0];
  for (const corner of [...corners.slice(1), corners[0]]) bend(last, (last = near(corner, last)), 0);
  const ring = Float64Array.from(places.flat());
  const turn = 360 * Math.round((last[0] - corners[0][0]) / 360);
  if (turn === 0) return ring;
  const pole = 90 * Math.sign(last[1]);
  const thrice = [-turn, 0, turn].flatMap((east) => [...moved(ring, east)]);
  const cap = Float64Array.from([...thrice, thrice.at(-2)!, pole, thrice[0], pole]);
  return cutRing(cutRing(cap, 0, -180, 1), 0, 180, -1);
}

function midpoint(...ends: Place[]): Place {
  let [x, y, z] = [0, 0, 0];
  for (const [longitude, latitude] of ends) {
    x += Math.cos(latitude * RADIANS) * Math.cos(longitude * RADIANS);
    y += Math.cos(latitude * RADIANS) * Math.sin(longitude * RADIANS);
    z += Math.sin(latitude * RADIANS);
  }
  return [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS];
}

const onPlane = (ring: Float64Array) => ring.map((value, at) => (at & 1 ? authalicSine(value) : value));

/** A cell's polygons within ±180, which are two across the antimeridian, and its area on the plane. */
export function shapeOf(index: string): { rings: Float64Array[]; area: number } {
  const ring = ringOf(index);
  const [west, , east] = boundsOf(ring);
  const area = areaOf(onPlane(ring));
  if (west >= -180 && east <= 180) return { rings: [ring], area };
  const across = moved(ring, west < -180 ? 360 : 0);
  return { rings: [cutRing(across, 0, 180, -1), moved(cutRing(across, 0, 180, 1), -360)].filter(areaOf), area };
}

/** A cell on the equal-area plane of `authalicSine`. Each of its properties is worked out when first needed. */
export class Cell {
  readonly index: string;
  /** The cell of the next coarser resolution that a place in this one was last found in. */
  above: Cell | undefined;
  private shape: Outline | undefined;
  private disk: string[] | undefined;
  private middle: Place | undefined;

  constructor(index: string) {
    this.index = index;
  }

  get outline(): Outline {
    return (this.shape ??= outlineOf(onPlane(ringOf(this.index))));
  }

  /** Itself and its neighbours. */
  get around(): string[] {
    return (this.disk ??= gridDisk(this.index, 1));
  }

  get centre(): Place {
    return (this.middle ??= onPlane(Float64Array.from(cellToLatLng(this.index).reverse())) as unknown as Place);
  }

  surelyHolds(x: number, y: number): boolean {
    const [west, south, east, north] = this.outline.bounds;
    const [across, up] = [SAFE_MARGIN * (east - west), SAFE_MARGIN * (north - south)];
    return this.outline.locateBox([x - across, y - up, x + across, y + up]) === INSIDE;
  }
}

/** About how many cells so many square metres and metres take. */
export function cellsOver({ area, length }: { area: number; length: number }, resolution: number): number {
  const edge = edgeOf(resolution);
  return area / (2.6 * edge * edge) + length / (1.5 * edge);
}

/** In metres, on average. */
export const edgeOf = (resolution: number) => getHexagonEdgeLengthAvg(resolution, "m");

/** The cells of one resolution. */
export class Grid {
  readonly resolution: number;
  /** In degrees of a great circle. */
  readonly edge: number;
  private readonly held = new Map<string, Cell>();

  constructor(resolution: number) {
    this.resolution = resolution;
    this.edge = edgeOf(resolution) / 111_200;
  }

  cell(index: string): Cell {
    let cell = this.held.get(index);
    if (!cell) {
      if (this.held.size === MOST_HELD) this.held.clear();
      this.held.set(index, (cell = new Cell(index)));
    }
    return cell;
  }

  /** Trying a `likely` cell takes a fraction of the time that H3 does. */
  cellAt(longitude: number, latitude: number, likely?: Cell): Cell {
    if (likely?.surelyHolds(longitude, authalicSine(latitude))) return likely;
    return this.cell(latLngToCell(latitude, longitude, this.resolution));
  }
}
