import type { Box } from "../../core/geometry/box.js";
import { clipPath } from "../../core/geometry/clip.js";
import { Paths } from "../../core/geometry/paths.js";
import { RankedPaths } from "../../core/geometry/ranked-paths.js";
import { mendPolygon } from "../../core/geometry/repair/repair.js";
import { type GeometryType, LINE, POINT, type Shapes } from "../../core/geometry/shapes.js";
import { WORLD, worldX, worldY } from "../../core/grid/world.js";
import { LEAST_VERTICES } from "../../core/mvt/schema.js";

/** Mending takes about 250 bytes a vertex. */
const MOST_MENDED_WHOLE = 100_000;

const whole = new Paths();
const part = new Paths();
const mended = new Paths();
const oneRing = new Paths();
const mendedRing = new Paths();
const pieces = new RankedPaths();
const cut = new Paths();

/** Puts features from degrees onto the store's grid, one at a time. */
export class Projector {
  /** Whether the last feature was a faulty polygon. */
  repaired = false;
  /** How many of its parts had no extent, and how many lay wholly outside the boxes. */
  flatParts = 0;
  outsideParts = 0;

  /**
   * The feature's paths, good until the next call: all its points as one path, its lines, or its rings, with shells
   * wound one way and holes the other. Empty when all the vertices of a line or polygon are the same.
   */
  project(shapes: Shapes, feature: number): Paths {
    const { partStarts, ringStarts, vertexStarts, coords } = shapes;
    const type = shapes.types[feature];
    const firstRing = ringStarts[partStarts[feature]];
    const endRing = ringStarts[partStarts[feature + 1]];
    this.repaired = false;
    this.flatParts = 0;
    whole.clear();
    if (type === POINT) {
      for (let vertex = vertexStarts[firstRing]; vertex < vertexStarts[endRing]; vertex++) {
        whole.add(worldX(coords[2 * vertex]), worldY(coords[2 * vertex + 1]));
      }
      whole.end();
      return whole;
    }
    for (let index = partStarts[feature]; index < partStarts[feature + 1]; index++) {
      const before = whole.count;
      if (type === LINE) projectPath(shapes, ringStarts[index], whole, false);
      else {
        const polygon = this.projectPolygon(shapes, index);
        if (polygon.count > 0 && partStarts[feature + 1] - partStarts[feature] === 1) return polygon;
        for (let ring = 0; ring < polygon.count; ring++) whole.copy(polygon, ring);
      }
      if (whole.count === before) this.flatParts++;
    }
    if (whole.count > 0) return whole;
    this.flatParts--;
    keepAsSpeck(coords.subarray(2 * vertexStarts[firstRing], 2 * vertexStarts[endRing]), type);
    return whole;
  }

  /** The paths within these boxes. Whatever lies past the antimeridian comes round from the other side. */
  cut(paths: Paths, type: GeometryType, boxes: Box[]): Paths {
    this.outsideParts = 0;
    for (const box of boxes) if (isWithin(paths, box)) return paths;
    cut.clear();
    for (let path = 0; path < paths.count; path++) {
      const before = cut.vertices;
      cutPath(paths, path, type, boxes);
      if (type === POINT) this.outsideParts = Math.max(0, paths.vertices - cut.vertices);
      else if (cut.vertices === before && (type === LINE || paths.area(path) > 0)) this.outsideParts++;
    }
    return cut;
  }

  private projectPolygon(shapes: Shapes, index: number): Paths {
    part.clear();
    for (let ring = shapes.ringStarts[index]; ring < shapes.ringStarts[index + 1]; ring++) {
      if (!projectPath(shapes, ring, part, true)) continue;
      if (part.area(part.count - 1) < 0 === (part.count === 1)) part.reverse(part.count - 1);
    }
    const mend = part.vertices > MOST_MENDED_WHOLE && part.count > 1 ? mendEachRing : mendPolygon;
    if (part.count === 0 || !mend(part, mended)) return part;
    this.repaired = true;
    return mended;
  }
}

/** Mends an enormous polygon's rings one by one. Where they cross each other is left to each tile. */
function mendEachRing(polygon: Paths, out: Paths): boolean {
  let faulty = false;
  out.clear();
  for (let index = 0; index < polygon.count; index++) {
    oneRing.clear();
    oneRing.copy(polygon, index);
    if (index > 0) oneRing.reverse(0);
    const result = mendPolygon(oneRing, mendedRing) ? mendedRing : oneRing;
    faulty ||= result !== oneRing;
    for (let path = 0; path < result.count; path++) {
      out.copy(result, path);
      if (index > 0) out.reverse(out.count - 1);
    }
  }
  return faulty;
}

function projectPath({ vertexStarts, coords }: Shapes, path: number, out: Paths, closed: boolean): boolean {
  out.reserve(vertexStarts[path + 1] - vertexStarts[path]);
  const projected = out.coords;
  const start = 2 * out.vertices;
  let at = start;
  for (let vertex = vertexStarts[path]; vertex < vertexStarts[path + 1]; vertex++) {
    const x = worldX(coords[2 * vertex]);
    const y = worldY(coords[2 * vertex + 1]);
    if (at > start && x === projected[at - 2] && y === projected[at - 1]) continue;
    projected[at++] = x;
    projected[at++] = y;
  }
  if (closed && projected[start] === projected[at - 2] && projected[start + 1] === projected[at - 1]) at -= 2;
  out.vertices = at >> 1;
  return out.end(closed ? 3 : 2);
}

/** A feature too small or too thin for the grid still has a place, if it has any extent at all. */
function keepAsSpeck(coords: Float64Array, type: number): void {
  if (coords.every((value, at) => value === coords[at & 1])) return;
  const x = worldX(coords[0]);
  const y = worldY(coords[1]);
  if (type !== LINE) return whole.rectangle(x, y, 1, 1);
  whole.add(x, y);
  whole.add(x + 1, y);
  whole.end();
}

function isWithin({ coords, vertices }: Paths, { left, top, right, bottom }: Box): boolean {
  for (let at = 0; at < 2 * vertices; at += 2)
    if (coords[at] < left || coords[at] > right || coords[at + 1] < top || coords[at + 1] > bottom) return false;
  return true;
}

function cutPath({ coords, starts }: Paths, path: number, type: GeometryType, boxes: Box[]): void {
  pieces.truncate(0);
  for (let vertex = starts[path]; vertex < starts[path + 1]; vertex++)
    pieces.add(coords[2 * vertex], coords[2 * vertex + 1], 0);
  pieces.end(1);
  for (const box of boxes) {
    for (let shift = Math.floor(pieces.boxes[0] / WORLD) * WORLD; shift <= pieces.boxes[2]; shift += WORLD) {
      pieces.truncate(1);
      clipPath(pieces, 0, type, { ...box, left: box.left + shift, right: box.right + shift });
      for (let piece = 1; piece < pieces.count; piece++) addRounded(piece, shift, type);
    }
  }
}

function addRounded(piece: number, shift: number, type: GeometryType): void {
  let lastX = NaN;
  let lastY = NaN;
  for (let vertex = pieces.starts[piece]; vertex < pieces.starts[piece + 1]; vertex++) {
    const x = Math.round(pieces.coords[2 * vertex] - shift);
    const y = Math.round(pieces.coords[2 * vertex + 1]);
    if (type === POINT || x !== lastX || y !== lastY) cut.add((lastX = x), (lastY = y));
  }
  cut.end(LEAST_VERTICES[type]);
}
