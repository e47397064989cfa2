import type { Crs } from "../../../core/crs/index.js";
import type { ColumnType } from "../../../core/features/batch.js";
import { type TypedColumn, widen } from "../column-types.js";
import type { ByteFile } from "../spill/byte-file.js";
import type { StagedRecord } from "../spill/record.js";

interface TileLayout {
  /** The layer's name. */
  name: string;
  /** No two names differ only in case, except in plain tiles. */
  columns: { name: string; type: ColumnType }[];
  crs: Crs;
  plain: boolean;
}

/** Writes one tile's file, row by row. A value may be of a narrower type than its column. */
interface TileWriter {
  add(row: Pick<StagedRecord, "id" | "box" | "wkb" | "values">): void;
  finish(): void;
}

export type CreateWriter = (file: ByteFile, layout: TileLayout) => TileWriter;

/**
 * The columns of a tile that several sources share, and for each source the place of its own by name.
 * `Year` in one source and `YEAR` in another are one column; in the same source, the second gets a number.
 */
export function combineColumns(
  sources: TypedColumn[][],
  keepCase: boolean,
): { columns: TileLayout["columns"]; places: Map<string, number>[] } {
  const combined: TypedColumn[] = [];
  const fold = (name: string) => (keepCase ? name : name.toLowerCase());
  const byName = new Map<string, number>();
  const places = sources.map((columns) => {
    const own = new Map<string, number>();
    const used = new Set<number | undefined>();
    const renamed: TypedColumn[] = [];
    for (const column of columns) {
      // SQL has no empty name, and ends one at a NUL.
      let name = keepCase ? column.name : column.name.replaceAll("\0", "") || "field";
      if (used.has(byName.get(fold(name)))) renamed.push({ name: (name = freeName(name, [...columns, ...renamed])) });
      const place = byName.get(fold(name)) ?? combined.push({ name }) - 1;
      combined[place].type = widen(combined[place].type, column.type);
      byName.set(fold(name), place);
      own.set(column.name, place);
      used.add(place);
    }
    return own;
  });
  return { columns: combined.map(({ name, type = "text" }) => ({ name, type })), places };
}

/** The name, or failing that the name with a number, that no column has in any letter case. */
export function freeName(wanted: string, columns: { name: string }[]): string {
  const taken = new Set(columns.map(({ name }) => name.toLowerCase()));
  let name = wanted;
  for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${wanted}_${number}`;
  return name;
}
