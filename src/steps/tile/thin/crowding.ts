import type { Frame } from "../frame.js";

/** Cells across the finest grid: 128 for the tile, and 16 more on each side. Each level has half as many. */
const SIDE = 160;
const MARGIN = 16;
const LEVELS = 5;

/** A grid is fine enough if cells of up to this many features can be left whole. */
const SPARSE_CELL = 4;

/**
 * How many features of each layer stand in each part of a tile.
 *
 * Thinning to a threshold t keeps `min(n, t × √n)` of a cell's n features. So the densest cells lose first, cells of
 * up to t² lose nothing, and a denser cell still shows more than a sparser one.
 */
export class Crowding {
  total = 0;
  private readonly frame: Frame;
  private readonly perUnit: number;
  /** By layer, then by level. */
  private readonly grids: (Float32Array[] | undefined)[] = [];

  constructor(frame: Frame) {
    this.frame = frame;
    this.perUnit = (SIDE - 2 * MARGIN) / frame.size;
  }

  add(layer: number, x: number, y: number, weight: number): void {
    const [grid] = (this.grids[layer] ??= [new Float32Array(SIDE * SIDE)]);
    grid[SIDE * (this.cellOf(y - this.frame.originY) | 0) + (this.cellOf(x - this.frame.originX) | 0)] += weight;
    this.total += weight;
  }

  /** The finest level at which this many features are enough to leave sparse cells whole. */
  levelFor(keep: number): number {
    let level = 0;
    while (level < LEVELS - 1 && this.kept(level, Math.sqrt(SPARSE_CELL)) > keep) level++;
    return level;
  }

  /** The threshold that keeps about this many. If that is all of them, the least threshold that does. */
  thresholdFor(level: number, keep: number): number {
    let low = 0;
    let high = 1;
    for (const grid of this.gridsAt(level)) for (const count of grid) if (count > high * high) high = Math.sqrt(count);
    for (let step = 0; step < 16 && keep < this.total; step++) {
      const middle = (low + high) / 2;
      if (this.kept(level, middle) > keep) high = middle;
      else low = middle;
    }
    return high;
  }

  /** √n at a place, blended between cells so that their edges do not show. */
  rootAt(level: number, layer: number, x: number, y: number): number {
    const grid = this.gridAt(layer, level);
    const side = SIDE >> level;
    const column = this.cellOf(x - this.frame.originX) / (1 << level);
    const row = this.cellOf(y - this.frame.originY) / (1 << level);
    const own = grid[side * (row | 0) + (column | 0)];
    if (own <= 1) return 1;
    const west = Math.min(side - 2, Math.max(0, column - 0.5) | 0);
    const north = Math.min(side - 2, Math.max(0, row - 0.5) | 0);
    const east = Math.min(1, Math.max(0, column - 0.5 - west));
    const south = Math.min(1, Math.max(0, row - 0.5 - north));
    const at = side * north + west;
    const above = grid[at] + east * (grid[at + 1] - grid[at]);
    const below = grid[at + side] + east * (grid[at + side + 1] - grid[at + side]);
    // A sparse cell is not made to pay for a dense one beside it.
    return Math.max(1, Math.min(own, Math.sqrt(above + south * (below - above))));
  }

  private cellOf(offset: number): number {
    const cell = offset * this.perUnit + MARGIN;
    return cell < 0 ? 0 : cell > SIDE - 0.5 ? SIDE - 0.5 : cell;
  }

  private kept(level: number, threshold: number): number {
    let sum = 0;
    for (const grid of this.gridsAt(level)) {
      for (let cell = 0; cell < grid.length; cell++) {
        if (grid[cell] > 0) sum += Math.min(grid[cell], threshold * Math.sqrt(grid[cell]));
      }
    }
    return sum;
  }

  private gridsAt(level: number): Float32Array[] {
    return this.grids.flatMap((levels, layer) => (levels ? [this.gridAt(layer, level)] : []));
  }

  private gridAt(layer: number, level: number): Float32Array {
    const levels = (this.grids[layer] ??= [new Float32Array(SIDE * SIDE)]);
    while (levels.length <= level) {
      const side = SIDE >> levels.length;
      const finer = levels[levels.length - 1];
      const grid = new Float32Array(side * side);
      for (let row = 0; row < 2 * side; row++) {
        for (let column = 0; column < 2 * side; column++)
          grid[side * (row >> 1) + (column >> 1)] += finer[2 * side * row + column];
      }
      levels.push(grid);
    }
    return levels[level];
  }
}
