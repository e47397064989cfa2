import { cellAt, type Grid } from "../../geometry/planar/cover.js";
import type { Bounds } from "../../geometry/shapes.js";

/** One zoom of a tile matrix set, always with x east and y north. */
export interface TileMatrix extends Grid {
  zoom: number;
  /** Rows, near a pole, in which each tile is several columns wide. */
  merged?: { firstRow: number; lastRow: number; columns: number }[];
}

export interface TileMatrixSet {
  id: string;
  /** A code, URI, WKT or PROJJSON. */
  crs: string;
  matrices: TileMatrix[];
}

export interface Tile {
  z: number;
  x: number;
  y: number;
}

/** As morecantile prints a tile, which later pipeline steps parse. */
export function formatTile({ x, y, z }: Tile): string {
  // Joining gives a flat string, which is quicker to write many times than a template's tree of pieces.
  return ["Tile(x=", x, ", y=", y, ", z=", z, ")"].join("");
}

function columnsPerTile({ merged }: TileMatrix, row: number): number {
  return merged?.find(({ firstRow, lastRow }) => row >= firstRow && row <= lastRow)?.columns ?? 1;
}

/** The column that names the tile over a cell. */
export function tileColumn(matrix: TileMatrix, column: number, row: number): number {
  return matrix.merged ? column - (column % columnsPerTile(matrix, row)) : column;
}

/** The tile that holds a place, or the nearest. */
export function tileAt(matrix: TileMatrix, x: number, y: number): Tile {
  const [column, row] = cellAt(matrix, x, y);
  return { z: matrix.zoom, x: tileColumn(matrix, column, row), y: row };
}

/** The bounds of the cells from a first column and row to a last. */
function cellBounds({ originX, originY, width, height }: Grid, cells: Bounds): Bounds {
  const [a, b] = [originY + cells[1] * height, originY + (cells[3] + 1) * height];
  return [originX + cells[0] * width, Math.min(a, b), originX + (cells[2] + 1) * width, Math.max(a, b)];
}

export function tileBounds(matrix: TileMatrix, { x, y }: Tile): Bounds {
  return cellBounds(matrix, [x, y, x + columnsPerTile(matrix, y) - 1, y]);
}

export function matrixBounds(matrix: TileMatrix): Bounds {
  return cellBounds(matrix, [0, 0, matrix.columns - 1, matrix.rows - 1]);
}

/** Numbers the tiles of some matrices, in the order of zoom, column and row. */
export class TileKeys {
  private readonly matrices: TileMatrix[];
  private readonly firstKeys: number[] = [0];

  constructor(matrices: TileMatrix[]) {
    this.matrices = matrices;
    for (const { columns, rows } of matrices) this.firstKeys.push(this.firstKeys.at(-1)! + columns * rows);
  }

  matrixOf(zoom: number): TileMatrix {
    return this.matrices[zoom - this.matrices[0].zoom];
  }

  keyOf({ z, x, y }: Tile): number {
    return this.firstKeys[z - this.matrices[0].zoom] + x * this.matrixOf(z).rows + y;
  }

  tileOf(key: number): Tile {
    const level = this.firstKeys.findLastIndex((first) => first <= key);
    const { zoom, rows } = this.matrices[level];
    const y = (key - this.firstKeys[level]) % rows;
    return { z: zoom, x: (key - this.firstKeys[level] - y) / rows, y };
  }

  boundsOf(key: number): Bounds {
    const tile = this.tileOf(key);
    return tileBounds(this.matrixOf(tile.z), tile);
  }
}
