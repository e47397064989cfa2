import { readdirSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import { decoderFor } from "../encoding.js";
import { FileWindow, type NamedFile, readableSize } from "../files.js";
import { extensionOf, sidecarsOf, stemOf } from "../names.js";
import { readHead } from "../sniff.js";
import type { Reader } from "../source.js";
import { type DbfTable, openDbf, readField } from "./dbf.js";
import { DELETED, recordChunks } from "./dbf-layout.js";
import { damaged, ENTRY_BYTES, isRecord, readEntries } from "./records.js";
import { measureShp, openIndex, splitRecords } from "./shape-index.js";
import { type Drawn, drawShape } from "./shapes.js";

const MISPLACED = "The record is not where the index says: neither its number nor its length is there.";

/** Records `first` up to `end`. */
interface Part {
  first: number;
  end: number;
  shx: NamedFile;
  dbf: DbfTable;
}

export const reader: Reader<Part> = {
  async open(shp, options, scratch) {
    if (extensionOf(shp.path) === ".shx") {
      const problem = "This is only the index of a shapefile.";
      throw new TilestageError("input", { file: shp.label, problem, remedy: "Name the .shp file." });
    }
    const sized = measureShp(shp);
    const sidecars = findSidecars(shp);
    const notices: string[] = [];
    const table = sidecars.get(".dbf");
    if (!table) {
      throw new TilestageError("input", {
        file: shp.label,
        problem: `${stemOf(shp.path)}.dbf, which holds this shapefile's attributes, is missing.`,
        remedy: "Keep the .shp, .shx, .dbf and .prj files together, in one folder or one .zip.",
      });
    }
    const dbf = openDbf(table, { option: options.encoding, cpg: textOf(sidecars.get(".cpg")) }, notices);
    const shx = openIndex(sized, sidecars.get(".shx"), dbf, scratch, notices);
    const crs = textOf(sidecars.get(".prj"));
    if (!crs && !options.crs) notices.push(`${shp.label} has no .prj file to state its coordinate system.`);

    const cuts = splitRecords(shp, shx, dbf);
    const parts = cuts.slice(1).map((end, index) => ({ first: cuts[index], end, shx, dbf }));
    return [{ format: "shapefile", path: shp.path, label: shp.label, crs, parts, notices }];
  },

  *read(shp, { first, end, shx, dbf }) {
    const builder = new BatchBuilder();
    const columns = dbf.fields.map(({ name, type }) => builder.column(name, type));
    const decoder = decoderFor(dbf.encoding);
    const entries = readEntries(shx, first, end);
    const window = new FileWindow(shp.path);
    let record = first;
    for (const { bytes, count } of recordChunks(dbf, first, end)) {
      for (let at = 0; at < count * dbf.recordLength; at += dbf.recordLength, record++) {
        if (bytes[at] === DELETED) continue;
        const length = entries[2 * (record - first) + 1];
        let shape: Drawn = "null";
        if (length > 0) {
          const start = window.seek(entries[2 * (record - first)], ENTRY_BYTES + length);
          if (!isRecord(window.view, start, length, record)) throw damaged(shp, MISPLACED, record);
          shape = drawShape(window.view, start + ENTRY_BYTES, length, builder);
        }
        if (shape === "damaged") throw damaged(shp, "The shape's type or counts do not fit its length.", record);
        for (let index = 0; index < columns.length; index++) {
          builder.set(columns[index], readField(bytes, at, dbf.fields[index], decoder));
        }
        builder.endRow(shape === "null" ? "no geometry" : "empty geometry");
        if (builder.full) yield builder.take();
      }
    }
    if (!builder.empty) yield builder.take();
  },
};

/** By extension. A source already lists them, which saves reading a folder of thousands once for each. */
function findSidecars(shp: NamedFile & { files?: string[] }): Map<string, NamedFile> {
  const folder = dirname(shp.path);
  const siblings = shp.files && shp.files.length > 1 ? shp.files.map((path) => basename(path)) : readdirSync(folder);
  return new Map(
    sidecarsOf(`${stemOf(shp.path)}.shp`, siblings).map((name) => {
      const label = /\.shp$/i.test(shp.label) ? shp.label.slice(0, -4) + extname(name) : `${shp.label}:${name}`;
      return [extensionOf(name), { path: join(folder, name), label }];
    }),
  );
}

function textOf(file?: NamedFile): string | undefined {
  // Writers that know no CRS or encoding leave the file empty, or with one line end.
  return file && readableSize(file) > 2 ? readHead(file).text.replaceAll("\0", "").trim() : undefined;
}
