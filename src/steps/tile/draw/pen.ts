import { Paths } from "../../../core/geometry/paths.js";
import { leastRank } from "../../../core/geometry/rank-for-zooms.js";
import { LINE, POINT } from "../../../core/geometry/shapes.js";
import { type Detail, ownsPath, type Tile } from "../drawing.js";
import type { Frame } from "../frame.js";
import type { Pieces } from "../pieces.js";
import { SPECK_AREA } from "../thin/specks.js";

/** A piece or path of more vertices than this may lose some by `Detail.share`. */
export const ENORMOUS = 256;

/** Rings up to this area, in tile units, get back the area that simplifying cuts off their corners. */
const SMALL_RING = 1024;
/** Polygons up to this area grow to stand for thinned neighbours. */
const MOST_GROWN = 4096;

const shape = new Paths();

/** Draws pieces in whole tile units, into `shape`. */
export class Pen {
  readonly shape = shape;
  readonly leastRank: number;
  /** Of the parts that this tile owns: those that `Detail.share` left out, and polygons too small to draw. */
  pruned = 0;
  undrawn = 0;
  private readonly tile: Tile;
  private readonly frame: Frame;
  private readonly pieces: Pieces;
  private readonly extent: number;
  private readonly scale: number;
  private readonly share: number;
  /** The area that rounding has so far left out of specks. */
  private owed = 0;
  // How `drawRing` simplifies the next ring, how it stretches it, and about what.
  private ringRank = 0;
  private stretch = 1;
  private centerX = 0;
  private centerY = 0;

  constructor(tile: Tile, { extent, share }: Detail) {
    const { frame, pieces } = (this.tile = tile);
    this.frame = frame;
    this.pieces = pieces;
    this.extent = extent;
    this.scale = extent / frame.size;
    this.share = share;
    this.leastRank = leastRank(frame.tolerance / this.scale);
  }

  /** `exact` is for a feature's last zoom, where no shape is changed for the sake of its area. */
  draw(piece: number, growth: number, exact: boolean, specks: boolean): void {
    const { pieces } = this;
    const { features, pathStarts, pathIds, paths } = pieces;
    const feature = pieces.featureOf[piece];
    const type = features.types[feature];
    if (pieces.speckAreas[piece] > 0) {
      return this.drawSpeck(feature, pieces.speckAreas[piece] * growth * (this.scale / this.frame.scale) ** 2);
    }
    const first = pathStarts[piece];
    const end = pathStarts[piece + 1];
    const share = this.share < 1 && pieces.vertexCount(piece) > ENORMOUS ? this.share : 1;
    const perArea = this.scale * this.scale;
    const tiny = exact ? 1 : SPECK_AREA;
    const multipart = features.multipart[feature] === 1;
    const coarseRank = exact ? 0 : this.tile.ringRanks[features.layers[feature]];
    let islands = tiny / 2;
    let lakes = tiny / 2;
    let marked: Set<number> | undefined;
    for (let i = first; i < end; i++) {
      const path = pathIds[i];
      const long = paths.starts[path + 1] - paths.starts[path] > ENORMOUS;
      if (!long && share < 1 && !isInShare(i - first, share)) {
        this.pruned += Number(ownsPath(this.tile, path));
        continue;
      }
      const area = paths.areas[path] * perArea;
      const before = shape.count;
      if (type === POINT) this.drawPoints(path, long ? share : 1);
      else if (type === LINE) this.drawLine(path, long ? share : 1);
      else if (specks && end - first > 1 && Math.abs(area) < tiny) {
        // Tiny islands and lakes pass their area on, as tiny features do.
        if ((area > 0 ? (islands += area) : (lakes -= area)) >= tiny) {
          if (area > 0) islands -= tiny;
          else lakes -= tiny;
          this.drawSquare(path, Math.sqrt(tiny), area < 0);
        }
      } else {
        this.stretch = 1;
        // A ring with no area of its own may be shared, and its neighbours must simplify it alike.
        this.ringRank = long || Number.isNaN(area) ? Math.max(this.leastRank, coarseRank) : this.leastRank;
        const grown = end - first === 1 && area * growth <= MOST_GROWN ? growth : 1;
        if (!exact && (grown > 1 || Math.abs(area) < SMALL_RING)) this.stretchToArea(path, grown);
        this.drawRing(path, long ? share : 1);
      }
      if (!multipart || shape.count > before || !ownsPath(this.tile, path)) continue;
      if (type === LINE) this.markLine(path, (marked ??= new Set()));
      else if (area > 0 && exact) this.drawSquare(path, 1, false);
      else if (area > 0) this.undrawn++;
    }
  }

  /** Marks a feature's place with the least that its type can be, or with a rectangle of about this area. */
  drawSpeck(feature: number, area: number): void {
    const { anchors, types } = this.pieces.features;
    const width = Math.max(1, Math.round(Math.sqrt(area)));
    const height = Math.max(1, Math.round((area + this.owed) / width));
    this.owed = Math.max(-1, this.owed + area - width * height);
    const x = Math.max(0, Math.min(this.extent - width, this.column(anchors[2 * feature]) - (width >> 1)));
    const y = Math.max(0, Math.min(this.extent - height, this.row(anchors[2 * feature + 1]) - (height >> 1)));
    if (types[feature] !== LINE) return shape.rectangle(x, y, width, height);
    shape.add(x, y);
    shape.add(x + 1, y);
    shape.end();
  }

  /** Rounding never moves a point into another tile, where it would be drawn twice or not at all. */
  drawPoint(x: number, y: number): void {
    const { originX, originY, size } = this.frame;
    const last = this.extent - 1;
    const column = this.column(x);
    const row = this.row(y);
    shape.add(
      x < originX ? Math.min(-1, column) : x < originX + size ? Math.min(last, column) : column,
      y < originY ? Math.min(-1, row) : y < originY + size ? Math.min(last, row) : row,
    );
  }

  private column(x: number): number {
    return Math.floor((x - this.frame.originX) * this.scale + 0.5);
  }

  private row(y: number): number {
    return Math.floor((y - this.frame.originY) * this.scale + 0.5);
  }

  private drawSquare(path: number, side: number, hole: boolean): void {
    const { boxes } = this.pieces.paths;
    shape.rectangle(this.column(boxes[4 * path]), this.row(boxes[4 * path + 1]), side, side, hole);
  }

  /** A part too short to draw leaves a mark, as a feature does, unless another has left one in the same place. */
  private markLine(path: number, marked: Set<number>): void {
    const { boxes } = this.pieces.paths;
    const x = Math.min(this.extent - 1, this.column(boxes[4 * path]));
    const y = this.row(boxes[4 * path + 1]);
    if (marked.size === marked.add(y * this.extent + x).size) return;
    shape.add(x, y);
    shape.add(x + 1, y);
    shape.end();
  }

  private drawPoints(path: number, share: number): void {
    const { coords, starts } = this.pieces.paths;
    for (let vertex = starts[path]; vertex < starts[path + 1]; vertex++) {
      const x = coords[2 * vertex];
      const y = coords[2 * vertex + 1];
      if (share === 1 || isInShare(vertex - starts[path], share)) this.drawPoint(x, y);
      else if (this.frame.owns(x, y)) this.pruned++;
    }
    shape.end();
  }

  private drawLine(path: number, share: number): void {
    const { coords, starts, ranks } = this.pieces.paths;
    const { leastRank, scale } = this;
    const { originX, originY } = this.frame;
    const end = starts[path + 1];
    shape.reserve(end - starts[path]);
    const drawn = shape.coords;
    const start = 2 * shape.vertices;
    let at = start;
    for (let vertex = starts[path], seen = 0; vertex < end; vertex++) {
      if (ranks[vertex] < leastRank || (share < 1 && vertex < end - 1 && !isInShare(seen++, share))) continue;
      const x = Math.floor((coords[2 * vertex] - originX) * scale + 0.5);
      const y = Math.floor((coords[2 * vertex + 1] - originY) * scale + 0.5);
      if (at > start && x === drawn[at - 2] && y === drawn[at - 1]) continue;
      drawn[at++] = x;
      drawn[at++] = y;
    }
    shape.vertices = at >> 1;
    shape.end(2);
  }

  /** Sets the stretch that gives the simplified ring its true area, times `growth`. */
  private stretchToArea(path: number, growth: number): void {
    const { coords, starts, ranks, boxes, areas } = this.pieces.paths;
    const centerX = (this.centerX = (boxes[4 * path] + boxes[4 * path + 2]) / 2);
    const centerY = (this.centerY = (boxes[4 * path + 1] + boxes[4 * path + 3]) / 2);
    let last = starts[path + 1] - 1;
    while (ranks[last] < this.ringRank) last--;
    let x = coords[2 * last] - centerX;
    let y = coords[2 * last + 1] - centerY;
    let twice = 0;
    for (let vertex = starts[path]; vertex <= last; vertex++) {
      if (ranks[vertex] < this.ringRank) continue;
      const nextX = coords[2 * vertex] - centerX;
      const nextY = coords[2 * vertex + 1] - centerY;
      twice += x * nextY - nextX * y;
      x = nextX;
      y = nextY;
    }
    // No vertex moves further for this than simplifying may move it.
    const leeway =
      this.frame.tolerance / this.scale / Math.max(centerX - boxes[4 * path], centerY - boxes[4 * path + 1]);
    const wanted = Math.sqrt((2 * areas[path]) / twice) || 1;
    this.stretch = Math.max(1 - leeway, Math.min(1 + leeway, wanted)) * Math.sqrt(growth);
  }

  /** Leaves out vertices that add nothing once rounded: repeats, those on a straight edge, and the tips of spikes. */
  private drawRing(path: number, share: number): void {
    const { coords, starts, ranks } = this.pieces.paths;
    const { ringRank, stretch } = this;
    const scale = this.scale * stretch;
    const originX = stretch === 1 ? this.frame.originX : this.centerX - (this.centerX - this.frame.originX) / stretch;
    const originY = stretch === 1 ? this.frame.originY : this.centerY - (this.centerY - this.frame.originY) / stretch;
    const end = starts[path + 1];
    shape.reserve(end - starts[path]);
    const drawn = shape.coords;
    const start = 2 * shape.vertices;
    let at = start;
    for (let vertex = starts[path], seen = 0; vertex < end; vertex++) {
      if (ranks[vertex] < ringRank || (share < 1 && !isInShare(seen++, share))) continue;
      const x = Math.floor((coords[2 * vertex] - originX) * scale + 0.5);
      const y = Math.floor((coords[2 * vertex + 1] - originY) * scale + 0.5);
      while (at >= start + 4 && inLine(drawn, at - 4, at - 2, x, y)) at -= 2;
      if (at > start && x === drawn[at - 2] && y === drawn[at - 1]) continue;
      drawn[at++] = x;
      drawn[at++] = y;
    }
    while (at >= start + 6) {
      if (inLine(drawn, at - 4, at - 2, drawn[start], drawn[start + 1])) at -= 2;
      else if (inLine(drawn, start, start + 2, drawn[at - 2], drawn[at - 1])) {
        drawn[start + 1] = drawn[--at];
        drawn[start] = drawn[--at];
      } else break;
    }
    shape.vertices = at >> 1;
    shape.end(3);
  }
}

function inLine(coords: Float64Array, a: number, b: number, x: number, y: number): boolean {
  return (coords[b] - coords[a]) * (y - coords[a + 1]) === (coords[b + 1] - coords[a + 1]) * (x - coords[a]);
}

/** Whether this item of a sequence is among an evenly spread share of them, which starts with the first. */
function isInShare(index: number, share: number): boolean {
  return Math.floor(index * share) > Math.floor((index - 1) * share);
}
