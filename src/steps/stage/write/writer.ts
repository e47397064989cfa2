import type { Crs } from "../../../core/crs/index.js";
import type { ColumnType } from "../../../core/features/batch.js";
import type { StagedFormat } from "../settings.js";
import type { ByteFile } from "../spill/byte-file.js";
import type { StagedRecord } from "../spill/record.js";

export interface TileLayout {
  /** The layer's name. */
  name: string;
  /** No two names differ only in case, except in plain tiles. */
  columns: { name: string; type: ColumnType }[];
  crs: Crs;
  plain: boolean;
}

/** Writes one tile's file, row by row. A value may be of a narrower type than its column. */
export interface TileWriter {
  add(row: Pick<StagedRecord, "id" | "box" | "wkb" | "values">): void;
  finish(): void;
}

export type CreateWriter = (file: ByteFile, layout: TileLayout) => TileWriter;

export const WRITERS: Record<StagedFormat, () => Promise<{ createWriter: CreateWriter }>> = {
  ".gpkg": () => import("./geopackage.js"),
  ".geojson": () => import("./geojson.js"),
  ".parquet": () => import("./geoparquet.js"),
};

/** The name, or failing that the name with a number, that no column has in any letter case. */
export function freeName(wanted: string, columns: { name: string }[]): string {
  const taken = new Set(columns.map(({ name }) => name.toLowerCase()));
  let name = wanted;
  for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${wanted}_${number}`;
  return name;
}
