import { boundsOf } from "../../../geometry/planar/bounds.js";
import { hilbertOrder } from "../../../geometry/planar/hilbert-order.js";
import { quoteIdentifier } from "../../../read/sqlite.js";
import type { DatabaseFile, Row } from "./database.js";

/** A node is its depth (the root's only) and count, then cells: an id of 8 bytes and four float32. As SQLite sizes it. */
const [NODE_CELLS, CELL_BYTES] = [51, 24];

/** Adds an R*Tree virtual table, packed along a Hilbert curve. Box `i`, of four figures, gets the id `i + 1`. */
export function addRtree(database: DatabaseFile, name: string, boxes: Float64Array): void {
  const sizes = [boxes.length / 4];
  do sizes.push(Math.ceil(sizes.at(-1)! / NODE_CELLS));
  while (sizes.at(-1)! > 1);
  // The root must be node 1, so levels are numbered from the top.
  const firstIds = sizes.map((_, level) => (level === 0 ? 1 : sizes.slice(level + 1).reduce((a, b) => a + b, 1)));
  const order = hilbertOrder(boxes);
  const leaves = new Uint32Array(sizes[0]);
  const nodes: Row[] = [];
  const parents: Row[] = [];
  for (let level = 1, below = boxes; level < sizes.length; level++) {
    const above = new Float64Array(4 * sizes[level]);
    for (let node = 0; node < sizes[level]; node++) {
      const id = firstIds[level] + node;
      const count = Math.min(NODE_CELLS, sizes[level - 1] - node * NODE_CELLS);
      const view = new DataView(new ArrayBuffer(4 + NODE_CELLS * CELL_BYTES));
      const corners = new Float64Array(4 * count);
      view.setUint16(0, id === 1 ? level - 1 : 0);
      view.setUint16(2, count);
      for (let cell = 0; cell < count; cell++) {
        const child = level === 1 ? order[node * NODE_CELLS + cell] : node * NODE_CELLS + cell;
        const at = 4 + cell * CELL_BYTES;
        view.setUint32(at + 4, firstIds[level - 1] + child);
        for (let side = 0; side < 4; side++) {
          const figure = (corners[4 * cell + side] = roundOutwards(below[4 * child + side], side < 2 ? -1 : 1));
          // A cell has both x before both y.
          view.setFloat32(at + 8 + 8 * (side % 2) + (side < 2 ? 0 : 4), figure);
        }
        if (level === 1) leaves[child] = id;
        else parents.push([firstIds[level - 1] + child, null, id]);
      }
      above.set(boundsOf(corners), 4 * node);
      nodes.push([id, null, new Uint8Array(view.buffer)]);
    }
    below = above;
  }

  const rowids = database.startTable();
  for (let box = 0; box < leaves.length; box++) rowids.add(box + 1, database.encoder.encode([null, leaves[box]]));
  const byId = (a: Row, b: Row) => a[0] - b[0];
  const create = (table: string, columns: string) => `CREATE TABLE ${quoteIdentifier(table)}(${columns})`;
  const sql = `CREATE VIRTUAL TABLE ${quoteIdentifier(name)} USING rtree(id, minx, maxx, miny, maxy)`;
  database.declare("table", name, name, sql);
  for (const [table, columns, rows] of [
    [`${name}_rowid`, "rowid INTEGER PRIMARY KEY,nodeno", rowids],
    [`${name}_node`, "nodeno INTEGER PRIMARY KEY,data", nodes.sort(byId)],
    [`${name}_parent`, "nodeno INTEGER PRIMARY KEY,parentnode", parents.sort(byId)],
  ] as const) {
    database.addTable(table, create(table, columns), rows);
  }
}

/** The float32 at the value, or just beyond it in the given direction. */
function roundOutwards(value: number, direction: number): number {
  const rounded = Math.fround(value);
  if ((rounded - value) * direction >= 0) return rounded;
  return Math.fround(value + direction * Math.max(Math.abs(value) * 2 ** -23, 2 ** -149));
}
