import { statSync } from "node:fs";
import { type FileMetaData, parquetMetadata } from "hyparquet";
import { TilestageError } from "../../../core/errors.js";
import { Malformed, placeMalformed } from "../../../core/features/malformed.js";
import { readRange } from "../files.js";
import { readBytes } from "./pages.js";

const MAX_FOOTER_BYTES = 256 << 20;

/** Words any failure of the Parquet library for users: it throws whatever a damaged file happens to lead to. */
export function explainParquetError(error: unknown, label: string, place?: string): unknown {
  if (error instanceof TilestageError || (error as NodeJS.ErrnoException).syscall) return error;
  const { message } = error as Error;
  const malformed = error instanceof Malformed ? error : new Malformed(`The Parquet data cannot be read (${message}).`);
  return placeMalformed(malformed, label, place);
}

export function readMetadata(path: string): FileMetaData {
  const { size } = statSync(path);
  const tail = readRange(path, Math.max(0, size - 8), size);
  if (size < 12 || tail.toString("latin1", 4) !== "PAR1") {
    throw new Malformed("The file does not end as Parquet does: it is cut short, encrypted, or not Parquet.");
  }
  const length = tail.readUInt32LE() + 8;
  if (length > Math.min(size, MAX_FOOTER_BYTES)) throw new Malformed("The footer's length is wrong.");
  const metadata = parquetMetadata(readBytes(path, size - length, size).buffer, { geoparquet: false });
  const rows = metadata.row_groups.reduce((sum, group) => sum + group.num_rows, 0n);
  if (rows !== metadata.num_rows || metadata.row_groups.some((group) => group.num_rows < 0n)) {
    throw new Malformed("The row groups do not add up to the file's number of rows.");
  }
  for (const element of metadata.schema) {
    // The library goes by the older annotations, which not every writer still adds.
    const logical = element.logical_type;
    if (logical?.type === "DATE" || logical?.type === "JSON") element.converted_type = logical.type;
    if (logical?.type === "ENUM" || element.converted_type === "ENUM") element.converted_type = "UTF8";
    if (logical?.type === "DECIMAL")
      Object.assign(element, { converted_type: "DECIMAL", scale: logical.scale, precision: logical.precision });
    // It would round a long whole number, so that is read raw.
    if (element.converted_type === "DECIMAL" && !element.scale && element.type !== "INT32") {
      Object.assign(element, { converted_type: undefined, logical_type: { type: "DECIMAL", scale: 0 } });
    }
  }
  return metadata;
}
