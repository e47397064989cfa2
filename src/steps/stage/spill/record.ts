import type { ByteWriter } from "../../../core/bytes/buffer.js";
import type { Column, Value } from "../../../core/features/batch.js";
import type { Bounds } from "../../../core/geometry/shapes.js";
import type { FeatureFacts } from "../properties.js";

/**
 * A feature on its way to its tiles. On disk, little-endian:
 *
 *     uint32 × 4   slot, geometry hash, bytes of WKB, number of values
 *     float64 × 9  first tile, id, area, centroid x and y, box
 *     WKB
 *     each value:  uint32 column × 4 + kind, then a float64, or a uint32 length and UTF-8, or nothing for a boolean
 */
export interface StagedRecord extends FeatureFacts {
  /** The key of one of its tiles, the same in every copy, in which it is counted. */
  firstTile: number;
  id: number;
  box: Bounds;
  wkb: Uint8Array;
  /** By the column's place in the tile. */
  values: (Value | undefined)[];
}

const HEADER_BYTES = 88;
const [FALSE, TRUE, NUMBER, TEXT] = [0, 1, 2, 3];

/** `places` gives each of the batch's `columns` its place among those of the part. */
export function writeRecord(
  out: ByteWriter,
  head: Pick<StagedRecord, "firstTile" | "id" | "box"> & { facts: FeatureFacts },
  writeGeometry: () => void,
  { columns, places, feature }: { columns: Column[]; places: number[]; feature: number },
): void {
  const start = out.extend(HEADER_BYTES);
  writeGeometry();
  const wkbBytes = out.length - start - HEADER_BYTES;
  let count = 0;
  for (let column = 0; column < columns.length; column++) {
    const value = columns[column].values[feature];
    if (value === undefined) continue;
    count++;
    out.uint32(4 * places[column] + (typeof value === "string" ? TEXT : typeof value === "number" ? NUMBER : +value));
    if (typeof value === "number") out.float64(value);
    if (typeof value !== "string") continue;
    const lengthAt = out.extend(4);
    const length = out.text(value);
    out.numbers.setUint32(lengthAt, length, true);
  }
  const view = out.numbers;
  const { facts, box } = head;
  view.setUint32(start, facts.slot, true);
  view.setUint32(start + 4, facts.geometryHash, true);
  view.setUint32(start + 8, wkbBytes, true);
  view.setUint32(start + 12, count, true);
  view.setFloat64(start + 16, head.firstTile, true);
  view.setFloat64(start + 24, head.id, true);
  view.setFloat64(start + 32, facts.area, true);
  view.setFloat64(start + 40, facts.centroidX, true);
  view.setFloat64(start + 48, facts.centroidY, true);
  for (let side = 0; side < 4; side++) view.setFloat64(start + 56 + 8 * side, box[side], true);
}

/** `places` gives each of the part's columns its place among the `width` of the tile. */
export function readRecords(bytes: Buffer, places: number[], width: number, visit: (record: StagedRecord) => void) {
  const { buffer, byteOffset } = bytes;
  const view = new DataView(buffer, byteOffset, bytes.length);
  for (let at = 0; at < bytes.length;) {
    const start = at;
    const float = (offset: number) => view.getFloat64(start + offset, true);
    const wkb = new Uint8Array(buffer, byteOffset + at + HEADER_BYTES, view.getUint32(at + 8, true));
    const values: StagedRecord["values"] = [];
    for (let column = 0; column < width; column++) values.push(undefined);
    at += HEADER_BYTES + wkb.length;
    for (let left = view.getUint32(start + 12, true); left > 0; left--) {
      const tag = view.getUint32(at, true);
      const kind = tag & 3;
      const length = kind === TEXT ? 4 + view.getUint32(at + 4, true) : kind === NUMBER ? 8 : 0;
      if (kind === FALSE || kind === TRUE) values[places[tag >>> 2]] = kind === TRUE;
      else if (kind === NUMBER) values[places[tag >>> 2]] = view.getFloat64(at + 4, true);
      else values[places[tag >>> 2]] = bytes.toString("utf8", at + 8, at + 4 + length);
      at += 4 + length;
    }
    visit({
      slot: view.getUint32(start, true),
      geometryHash: view.getUint32(start + 4, true),
      firstTile: float(16),
      id: float(24),
      area: float(32),
      centroidX: float(40),
      centroidY: float(48),
      box: [float(56), float(64), float(72), float(80)],
      wkb,
      values,
    });
  }
}
