import { grow } from "../../core/bytes/grow.js";
import { ACROSS, APART, type Box, relate, WITHIN } from "../../core/geometry/box.js";
import { clipPath, framing } from "../../core/geometry/clip.js";
import { RankedPaths } from "../../core/geometry/ranked-paths.js";
import { type GeometryType, POLYGON } from "../../core/geometry/shapes.js";
import { Features } from "./load/features.js";

/** A tile's pieces: `Pieces.listed` from `start` up to `end`, in drawing order. */
export interface PieceList {
  start: number;
  end: number;
}

/**
 * A piece is what a tile holds of one feature. Pieces, their paths and tiles' lists of them are all stacks, which
 * grow on the way down the pyramid and shrink on the way back. What lies wholly in a child is listed, not copied.
 */
export class Pieces {
  readonly features = new Features();
  readonly paths = new RankedPaths();
  count = 0;
  featureOf = new Int32Array(64);
  /** A piece's paths are `pathIds` from `pathStarts[piece]` up to `pathStarts[piece + 1]`. */
  pathStarts = new Int32Array(65);
  pathIds = new Int32Array(64);
  boxes = new Float64Array(256);
  /** Where above 0, the piece is drawn in the current tile as a square of this area in tile units. */
  speckAreas = new Float32Array(64);
  listed = new Int32Array(64);
  listedCount = 0;
  private pathIdCount = 0;

  clear(): void {
    this.features.clear();
    this.release({ pieces: 0, paths: 0, listed: 0 });
  }

  mark() {
    return { pieces: this.count, paths: this.paths.count, listed: this.listedCount };
  }

  /** Forgets all that was pushed since the mark. */
  release(mark: ReturnType<Pieces["mark"]>): void {
    this.count = mark.pieces;
    this.pathIdCount = this.pathStarts[mark.pieces];
    this.paths.truncate(mark.paths);
    this.listedCount = mark.listed;
  }

  /** Pushes the list of what a box holds of another list, for the features that belong at any of these zooms. */
  cut({ start, end }: PieceList, box: Box, zooms: number): PieceList {
    const first = this.listedCount;
    const listed = (this.listed = grow(this.listed, first + end - start));
    let count = first;
    for (let i = start; i < end; i++) {
      const piece = listed[i];
      const relation = relate(this.boxes, 4 * piece, box);
      if (relation === APART || (this.features.zooms[this.featureOf[piece]] & zooms) === 0) continue;
      if (relation === WITHIN) listed[count++] = piece;
      else if (this.cutPiece(piece, box)) listed[count++] = this.count - 1;
    }
    this.listedCount = count;
    return { start: first, end: count };
  }

  /** Adds what the box holds of a path to the open piece. Says whether it holds any. */
  addPath(path: number, type: GeometryType, box: Box): boolean {
    const { paths } = this;
    const relation = relate(paths.boxes, 4 * path, box);
    if (relation !== ACROSS) {
      if (relation === WITHIN) this.pushPathId(path);
      return relation === WITHIN;
    }
    const first = paths.count;
    clipPath(paths, path, type, box);
    for (let part = first; part < paths.count; part++) this.pushPathId(part);
    return paths.count > first;
  }

  /** Ends the open piece, unless it has no paths and is no speck. Says whether it was kept. */
  endPiece(feature: number, speckArea = 0): boolean {
    const piece = this.count;
    if (this.pathIdCount === this.pathStarts[piece] && speckArea === 0) return false;
    if (piece === this.featureOf.length) {
      const { length } = (this.featureOf = grow(this.featureOf, piece + 1));
      this.pathStarts = grow(this.pathStarts, length + 1);
      this.boxes = grow(this.boxes, 4 * length);
      this.speckAreas = grow(this.speckAreas, length);
    }
    const { boxes } = this;
    const pathBoxes = this.paths.boxes;
    const at = 4 * piece;
    for (let i = this.pathStarts[piece]; i < this.pathIdCount; i++) {
      const from = 4 * this.pathIds[i];
      const first = i === this.pathStarts[piece];
      if (first || pathBoxes[from] < boxes[at]) boxes[at] = pathBoxes[from];
      if (first || pathBoxes[from + 1] < boxes[at + 1]) boxes[at + 1] = pathBoxes[from + 1];
      if (first || pathBoxes[from + 2] > boxes[at + 2]) boxes[at + 2] = pathBoxes[from + 2];
      if (first || pathBoxes[from + 3] > boxes[at + 3]) boxes[at + 3] = pathBoxes[from + 3];
    }
    this.featureOf[piece] = feature;
    this.speckAreas[piece] = speckArea;
    this.pathStarts[++this.count] = this.pathIdCount;
    return true;
  }

  /** Whether every piece of the list is a polygon that covers the whole box. */
  allCover({ start, end }: PieceList, box: Box): boolean {
    for (let i = start; i < end; i++) {
      const piece = this.listed[i];
      if (this.features.types[this.featureOf[piece]] !== POLYGON) return false;
      if (!(this.coverage(this.pathStarts[piece], this.pathStarts[piece + 1], box) > 0)) return false;
    }
    return true;
  }

  vertexCount(piece: number): number {
    const { starts } = this.paths;
    let count = 0;
    for (let i = this.pathStarts[piece]; i < this.pathStarts[piece + 1]; i++)
      count += starts[this.pathIds[i] + 1] - starts[this.pathIds[i]];
    return count;
  }

  private cutPiece(piece: number, box: Box): boolean {
    const feature = this.featureOf[piece];
    const type = this.features.types[feature] as GeometryType;
    const first = this.pathIdCount;
    for (let i = this.pathStarts[piece]; i < this.pathStarts[piece + 1]; i++) this.addPath(this.pathIds[i], type, box);
    // Inside a hole, the shell and the hole both cover the box.
    if (type === POLYGON && this.coverage(first, this.pathIdCount, box) <= 0) this.pathIdCount = first;
    return this.endPiece(feature);
  }

  /** Shells less holes, if all these rings are the box itself; else NaN. */
  private coverage(start: number, end: number, box: Box): number {
    let sum = 0;
    for (let i = start; i < end; i++) {
      const sign = framing(this.paths, this.pathIds[i], box);
      if (sign === 0) return NaN;
      sum += sign;
    }
    return sum;
  }

  private pushPathId(path: number): void {
    if (this.pathIdCount === this.pathIds.length) this.pathIds = grow(this.pathIds, this.pathIdCount + 1);
    this.pathIds[this.pathIdCount++] = path;
  }
}
