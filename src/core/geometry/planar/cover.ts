import { type Bounds, firstVertex, POINT, POLYGON, type Shapes } from "../shapes.js";

/** Equal cells, counted from a corner. `height` is negative when rows go downwards. */
export interface Grid {
  originX: number;
  originY: number;
  width: number;
  height: number;
  columns: number;
  rows: number;
}

/** Published grids round their figures, so a place this near to a cell's edge, in cells, is on it. */
function snap(position: number): number {
  const edge = Math.round(position);
  return Math.abs(position - edge) <= 1e-11 + 1e-14 * Math.abs(edge) ? edge : position;
}

/** Positions in cells from the corner, with their fractions. */
const columnAt = (grid: Grid, x: number) => snap((x - grid.originX) / grid.width);
const rowAt = (grid: Grid, y: number) => snap((y - grid.originY) / grid.height);

/** The cell that holds a place, or the nearest. A place on an edge belongs to the cell south or east of it. */
export function cellAt(grid: Grid, x: number, y: number): [column: number, row: number] {
  const row = grid.height < 0 ? Math.floor(rowAt(grid, y)) : Math.ceil(rowAt(grid, y)) - 1;
  return [
    Math.max(0, Math.min(Math.floor(columnAt(grid, x)), grid.columns - 1)),
    Math.max(0, Math.min(row, grid.rows - 1)),
  ];
}

/** The first column and row, and the last, of the cells that a box touches. A last comes before its first when none do. */
export function cellsOfBox(grid: Grid, box: Bounds): Bounds {
  const a = rowAt(grid, box[1]);
  const b = rowAt(grid, box[3]);
  return [
    Math.max(0, Math.ceil(columnAt(grid, box[0])) - 1),
    Math.max(0, Math.ceil(Math.min(a, b)) - 1),
    Math.min(grid.columns - 1, Math.floor(columnAt(grid, box[2]))),
    Math.min(grid.rows - 1, Math.floor(Math.max(a, b))),
  ];
}

export function countCells([firstColumn, firstRow, lastColumn, lastRow]: Bounds): number {
  return Math.max(0, lastColumn - firstColumn + 1) * Math.max(0, lastRow - firstRow + 1);
}

/** Visits, once each, the cells that a line or polygon touches, or that hold a point. `box` is the feature's. */
export function coverCells(
  grid: Grid,
  shapes: Shapes,
  feature: number,
  box: Bounds,
  visit: (column: number, row: number) => void,
): void {
  const cells = cellsOfBox(grid, box);
  if (countCells(cells) === 0) return;
  const inside = cells[0] > 0 && cells[1] > 0 && cells[2] < grid.columns - 1 && cells[3] < grid.rows - 1;
  if (inside && countCells(cells) === 1) return visit(cells[0], cells[1]);

  const spans = new Map<number, [first: number, last: number][]>();
  const addSpan = (row: number, first: number, last: number) => {
    const list = spans.get(row);
    const latest = list?.at(-1);
    if (!list) spans.set(row, [[first, last]]);
    else if (first < latest![0] || last > latest![1]) list.push([first, last]);
  };
  if (shapes.types[feature] === POINT) {
    for (let vertex = firstVertex(shapes, feature); vertex < firstVertex(shapes, feature + 1); vertex++) {
      const [x, y] = [shapes.coords[2 * vertex], shapes.coords[2 * vertex + 1]];
      const [column, row] = cellAt(grid, x, y);
      if (countCells(cellsOfBox(grid, [x, y, x, y])) > 0) addSpan(row, column, column);
    }
  } else {
    for (let part = shapes.partStarts[feature]; part < shapes.partStarts[feature + 1]; part++) {
      tracePart(grid, shapes, part, shapes.types[feature] === POLYGON, addSpan);
    }
  }
  for (const [row, list] of spans) {
    let next = 0;
    for (const [first, last] of list.sort((a, b) => a[0] - b[0])) {
      for (next = Math.max(next, first); next <= Math.min(last, grid.columns - 1); next++) visit(next, row);
    }
  }
}

/** Gives the cells along each edge, row by row, and those between the places where edges cross a row's middle. */
function tracePart(
  grid: Grid,
  { ringStarts, vertexStarts, coords }: Shapes,
  part: number,
  filled: boolean,
  addSpan: (row: number, first: number, last: number) => void,
): void {
  const crossings = new Map<number, number[]>();
  for (let ring = ringStarts[part]; ring < ringStarts[part + 1]; ring++) {
    const start = 2 * vertexStarts[ring];
    const end = 2 * vertexStarts[ring + 1];
    let u0 = columnAt(grid, coords[filled ? end - 2 : start]);
    let v0 = rowAt(grid, coords[filled ? end - 1 : start + 1]);
    for (let at = start; at < end; at += 2) {
      const u1 = columnAt(grid, coords[at]);
      const v1 = rowAt(grid, coords[at + 1]);
      const low = Math.min(v0, v1);
      const high = Math.max(v0, v1);
      const slope = (u1 - u0) / (v1 - v0);
      for (let row = Math.max(0, Math.ceil(low) - 1); row <= Math.min(grid.rows - 1, high); row++) {
        const enter = v0 === v1 ? u0 : snap(u0 + slope * (Math.max(low, row) - v0));
        const leave = v0 === v1 ? u1 : snap(u0 + slope * (Math.min(high, row + 1) - v0));
        addSpan(row, Math.ceil(Math.min(enter, leave)) - 1, Math.floor(Math.max(enter, leave)));
        if (!filled || v0 <= row + 0.5 === v1 <= row + 0.5) continue;
        const crossing = u0 + slope * (row + 0.5 - v0);
        if (!crossings.get(row)?.push(crossing)) crossings.set(row, [crossing]);
      }
      u0 = u1;
      v0 = v1;
    }
  }
  for (const [row, list] of crossings) {
    list.sort((a, b) => a - b);
    for (let at = 0; at < list.length; at += 2) addSpan(row, Math.floor(list[at]), Math.floor(list[at + 1]));
  }
}
