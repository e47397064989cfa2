import { hilbertOrder } from "../../../../core/geometry/hilbert.js";
import { boundsOf } from "../../../../core/geometry/planar/bounds.js";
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
  const leaves = new Uint32Array(sizes[0]);
  const nodes: Row[] = [];
  const parents: Row[] = [];
  let order = hilbertOrder(boxes);
  for (let level = 1, below = boxes; level < sizes.length; level++) {
    const above = new Float64Array(4 * sizes[level]);
    for (let node = 0; node < sizes[level]; node++) {
      const id = firstIds[level] + node;
      const children = order.subarray(node * NODE_CELLS, (node + 1) * NODE_CELLS);
      const { data, bounds } = packNode(children, firstIds[level - 1], below, id === 1 ? level - 1 : 0);
      children.forEach((child) =>
        level === 1 ? (leaves[child] = id) : parents.push([firstIds[level - 1] + child, null, id]),
      );
      above.set(bounds, 4 * node);
      nodes.push([id, null, data]);
    }
    below = above;
    order = Int32Array.from({ length: sizes[level] }, (_, node) => node);
  }

  const rowids = database.startTable();
  const records = Array.from({ length: nodes.length + 1 }, (_, node) => database.encoder.encode([null, node]).slice());
  leaves.forEach((leaf, box) => rowids.add(box + 1, records[leaf]));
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

function packNode(children: Int32Array, firstId: number, boxes: Float64Array, depth: number) {
  const data = new Uint8Array(4 + NODE_CELLS * CELL_BYTES);
  const view = new DataView(data.buffer);
  const corners = new Float64Array(4 * children.length);
  view.setUint16(0, depth);
  view.setUint16(2, children.length);
  for (let cell = 0; cell < children.length; cell++) {
    const at = 4 + cell * CELL_BYTES;
    view.setUint32(at + 4, firstId + children[cell]);
    for (let side = 0; side < 4; side++) {
      corners[4 * cell + side] = roundOutwards(boxes[4 * children[cell] + side], side < 2 ? -1 : 1);
      // A cell has both x before both y.
      view.setFloat32(at + 8 + 8 * (side % 2) + (side < 2 ? 0 : 4), corners[4 * cell + side]);
    }
  }
  return { data, bounds: boundsOf(corners) };
}

/** The float32 at the value, or just beyond it in the given direction. */
function roundOutwards(value: number, direction: number): number {
  const rounded = Math.fround(value);
  if ((rounded - value) * direction >= 0) return rounded;
  return Math.fround(value + direction * Math.max(Math.abs(value) * 2 ** -23, 2 ** -149));
}
