import { statSync } from "node:fs";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import { drawTree } from "../../../core/features/geometry-tree.js";
import { featureTooLarge, MAX_COLUMNS, MAX_FEATURE_BYTES } from "../../../core/features/limits.js";
import { Malformed, placeMalformed } from "../../../core/features/malformed.js";
import { FileWindow, type NamedFile, readRange } from "../files.js";
import { PART_BYTES, type Reader } from "../source.js";
import { statedCrs, unstatedCrsNotices } from "../stated-crs.js";
import { isUnsafe, leftOutNotices } from "../typed-values.js";
import { type Field, readFields, readGeometry, readValues, VALUE_TYPES } from "./feature.js";
import { FlatTable } from "./flat-table.js";

/** Positions of fields in FlatGeobuf's schema. */
const HEADER = { geometryType: 2, columns: 7, featuresCount: 8, indexNodeSize: 9, crs: 10 };
const CRS = { org: 0, code: 1, wkt: 4, codeString: 5 };

const MAX_HEADER_BYTES = 10 << 20;
const INDEX_NODE_BYTES = 40;

interface FeatureRun {
  start: number;
  end: number;
  /** How many features come before it. */
  first: number;
  kind: number;
  fields: Field[];
  /** Columns that hold an integer past 2^53. */
  exact: string[];
}

export const reader: Reader<FeatureRun> = {
  async open(file, options) {
    const end = statSync(file.path).size;
    let place = "header";
    try {
      const { start, count, kind, fields, crs } = readHeader(file.path, end);
      const exact = new Set<string>();
      const mayBeUnsafe =
        fields.length === 0 ||
        fields.some(({ code }) => VALUE_TYPES[code].size === 8 && VALUE_TYPES[code].type === "integer");
      const runs = [{ start, first: 0 }];
      let seen = 0;
      place = "feature 1";
      for (const { bytes, offset } of readFeatures(file, start, end)) {
        if (offset - runs[runs.length - 1].start >= PART_BYTES) runs.push({ start: offset, first: seen });
        if (mayBeUnsafe)
          readValues(new FlatTable(bytes), fields, ({ name }, value) => isUnsafe(value) && exact.add(name));
        place = `feature ${++seen + 1}`;
      }
      // A count of 0 means that the writer did not know it.
      if (count > 0 && seen !== count)
        throw new Malformed(`The file holds ${seen} features, but its header says ${count}.`);
      const shared = { kind, fields, exact: [...exact] };
      const parts = runs.map((run, at) => ({ ...run, end: runs[at + 1]?.start ?? end, ...shared }));
      const notices = leftOutNotices(fields.filter(({ code }) => !VALUE_TYPES[code].type).map(({ name }) => name));
      notices.push(...unstatedCrsNotices(crs, options));
      return [{ format: "flatgeobuf", ...file, crs, parts, notices }];
    } catch (error) {
      throw placeMalformed(error, file.label, place);
    }
  },

  *read(dataset, { start, end, first, kind, fields, exact }) {
    const builder = new BatchBuilder();
    const columnOf = ({ name, code }: Field) => builder.column(name, VALUE_TYPES[code].type);
    for (const field of fields) if (VALUE_TYPES[field.code].type) columnOf(field);
    try {
      for (const { bytes } of readFeatures(dataset, start, end)) {
        const feature = new FlatTable(bytes);
        const tree = readGeometry(feature, kind);
        if (typeof tree === "string") builder.skipRow(tree);
        else {
          drawTree(builder, tree);
          readValues(feature, fields, (field, value) => {
            if (typeof value === "bigint") value = exact.includes(field.name) ? String(value) : Number(value);
            if (value !== undefined) builder.set(columnOf(field), value);
          });
          builder.endRow();
        }
        if (builder.full) yield builder.take();
      }
    } catch (error) {
      throw placeMalformed(error, dataset.label, `feature ${first + builder.row + 1}`);
    }
    if (!builder.empty) yield builder.take();
  },
};

function readHeader(path: string, size: number) {
  const lead = readRange(path, 0, 12);
  if (lead.length < 12 || lead.toString("latin1", 0, 7) !== "fgb\x03fgb")
    throw new Malformed("This is not FlatGeobuf 3.");
  const end = 12 + lead.readUInt32LE(8);
  if (end > Math.min(size, MAX_HEADER_BYTES)) throw new Malformed("The header is cut short, or its length is wrong.");
  const header = new FlatTable(readRange(path, 12, end));
  const count = header.integer(HEADER.featuresCount, 8);
  const start = end + indexBytes(count, header.integer(HEADER.indexNodeSize, 2, 16));
  if (start > size) throw new Malformed("The file ends inside its index.");
  const columns = header.tables(HEADER.columns);
  if (columns.length > MAX_COLUMNS) throw new Malformed(`There are more than ${MAX_COLUMNS} columns.`);
  const crs = header.table(HEADER.crs);
  return {
    start,
    count,
    kind: header.integer(HEADER.geometryType, 1),
    fields: readFields(columns),
    crs:
      crs &&
      statedCrs(crs.text(CRS.org) || "EPSG", crs.integer(CRS.code, 4) || crs.text(CRS.codeString), crs.text(CRS.wkt)),
  };
}

/** The size of the packed R-tree that lies between the header and the features. */
function indexBytes(count: number, nodeSize: number): number {
  if (count === 0 || nodeSize === 0) return 0;
  let [level, nodes] = [count, count];
  do nodes += level = Math.ceil(level / Math.max(2, nodeSize));
  while (level > 1);
  return nodes * INDEX_NODE_BYTES;
}

function* readFeatures(file: NamedFile, start: number, end: number): Generator<{ bytes: Buffer; offset: number }> {
  const window = new FileWindow(file.path);
  function take(offset: number, length: number): Buffer {
    if (offset + length > end) throw new Malformed("The file is cut short, or a feature's length is wrong.");
    if (length > MAX_FEATURE_BYTES) throw featureTooLarge(file.label, `byte ${offset}`);
    const at = window.seek(offset, length);
    return window.bytes.subarray(at, at + length);
  }
  for (let offset = start; offset < end;) {
    const length = take(offset, 4).readUInt32LE();
    if (length < 8) throw new Malformed("A feature's length is wrong.");
    yield { bytes: take(offset + 4, length), offset };
    offset += 4 + length;
  }
}
