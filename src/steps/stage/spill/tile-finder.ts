import {
  boundsAt,
  boundsMeet,
  boundsWithin,
  emptyBounds,
  extendBounds,
  padBounds,
} from "../../../core/geometry/planar/bounds.js";
import { cellsOfBox, countCells, coverCells } from "../../../core/geometry/planar/cover.js";
import { type Bounds, LINE } from "../../../core/geometry/shapes.js";
import { matrixBounds, tileColumn, TileKeys, type TileMatrix } from "../../../core/grid/tile-matrix-sets/matrix.js";
import type { Measured } from "../measure-batch.js";
import type { StagingSettings } from "../settings.js";
import { shareHolds } from "../share.js";

/** The keys of the tiles that a feature touches. */
export interface Touched {
  /** One of them, whichever the share. Undefined when there are none at all. */
  first?: number;
  here: number[];
  /** Those that it reaches across the antimeridian. */
  wrapped: number[];
}

/** Finds features' tiles within a share, and gives up on listing them once there are too many. */
export class TileFinder {
  readonly extent: Bounds;
  private readonly keys: TileKeys;
  /** A matrix that goes right round the world goes on for a second turn, for what reaches past its east edge. */
  private readonly levels: { matrix: TileMatrix; twice?: TileMatrix }[];
  private readonly share: Bounds | undefined;
  private readonly limit: number;
  private readonly seen = new Set<number>();
  private guessed = 0;
  private readonly guessedBounds = emptyBounds();

  constructor({ tms, period = NaN }: StagingSettings, limit: number, share?: Bounds) {
    this.keys = new TileKeys(tms.matrices);
    // The last zoom comes first, as it shows soonest that a job is too large.
    this.levels = tms.matrices.toReversed().map((matrix) => {
      const round = Math.abs((matrix.columns * matrix.width) / period - 1) < 1e-9;
      return { matrix, twice: round ? { ...matrix, columns: 2 * matrix.columns } : undefined };
    });
    this.extent = matrixBounds(this.levels[0].twice ?? this.levels[0].matrix);
    this.share = share;
    this.limit = limit;
  }

  get overLimit(): boolean {
    return this.seen.size > this.limit || this.guessed > 0;
  }

  /** About how many tiles there would be, once that is known to pass the limit. */
  estimate(): number | undefined {
    if (!this.overLimit) return undefined;
    const most = this.levels.reduce((sum, { matrix }) => sum + countCells(cellsOfBox(matrix, this.guessedBounds)), 0);
    return this.seen.size + Math.round(Math.min(this.guessed, most));
  }

  /** Whether part of a box lies beyond the matrix by more than rounding explains. */
  leavesExtent(box: Bounds): boolean {
    const { extent } = this;
    return !boundsWithin(box, padBounds(extent, 1e-9 * (extent[3] - extent[1])));
  }

  find(measured: Measured, feature: number): Touched {
    const box = boundsAt(measured.boxes, feature);
    const touched: Touched = { here: [], wrapped: [] };
    for (const { matrix, twice } of this.levels) {
      const grid = twice && box[2] > matrix.originX + matrix.columns * matrix.width ? twice : matrix;
      if (this.isTooMany(measured, feature, grid, box)) continue;
      const seen = grid === twice || matrix.merged ? new Set<number>() : undefined;
      coverCells(grid, measured.batch, feature, box, (column, y) => {
        const key = this.keys.keyOf({ z: matrix.zoom, x: tileColumn(matrix, column % matrix.columns, y), y });
        touched.first ??= key;
        if (seen?.has(key) || (this.share && !ownsTile(this.share, this.keys.boundsOf(key)))) return;
        seen?.add(key);
        this.seen.add(key);
        (column < matrix.columns ? touched.here : touched.wrapped).push(key);
      });
    }
    return touched;
  }

  /** Counts a large feature by its size alone, if that or the features before it settle that the job is too large. */
  private isTooMany({ areas, batch }: Measured, feature: number, grid: TileMatrix, box: Bounds): boolean {
    if (box[2] - box[0] < 2 * grid.width && box[3] - box[1] < 2 * Math.abs(grid.height)) return false;
    const cells = cellsOfBox(grid, box);
    if (countCells(cells) === 0) return false;
    const isOneLine = batch.types[feature] === LINE && batch.partStarts[feature + 1] - batch.partStarts[feature] === 1;
    const least = isOneLine
      ? Math.max(cells[2] - cells[0], cells[3] - cells[1])
      : Math.min(countCells(cells), areas[feature] / Math.abs(grid.width * grid.height));
    const inShare = !this.share || boundsWithin(box, this.share);
    // A share cannot tell how much of a feature is its own without listing the tiles, which has its own limit.
    const settled = least > (inShare ? this.limit : 64 * this.limit) || this.overLimit;
    if (!settled || (this.share && !boundsMeet(box, this.share))) return settled;
    this.guessed += Math.max(least, 1);
    extendBounds(this.guessedBounds, box);
    return true;
  }
}

/** A tile belongs to the share that holds its middle. */
function ownsTile(share: Bounds, [minX, minY, maxX, maxY]: Bounds): boolean {
  return shareHolds(share, (minX + maxX) / 2, (minY + maxY) / 2);
}
