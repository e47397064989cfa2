import type { ByteFile } from "../../spill/byte-file.js";
import { indexPage, Pages, TableTree } from "./pages.js";
import { RecordEncoder, type SqlValue } from "./record.js";

/** A row's id, then its values. An INTEGER PRIMARY KEY is the id, and null among the values. */
export type Row = [id: number, ...values: SqlValue[]];

/** Builds a new database, table by table. The caller answers for the rows fitting their SQL. */
export class DatabaseFile {
  readonly encoder = new RecordEncoder();
  private readonly pages: Pages;
  private readonly schema: SqlValue[][] = [];

  constructor(file: ByteFile) {
    this.pages = new Pages(file);
  }

  /** A tree to fill row by row, and then give to `addTable`. */
  startTable(): TableTree {
    return new TableTree(this.pages);
  }

  addTable(name: string, sql: string, rows: Iterable<Row> | TableTree): void {
    const tree = rows instanceof TableTree ? rows : this.startTable();
    if (!(rows instanceof TableTree)) for (const [id, ...values] of rows) tree.add(id, this.encoder.encode(values));
    this.schema.push(["table", name, name, tree.finish(), sql]);
  }

  /** A table of one row. `keys` holds its values for each PRIMARY KEY or UNIQUE constraint, in the order of the SQL. */
  addSingleRow(name: string, sql: string, values: SqlValue[], keys: SqlValue[][]): void {
    this.addTable(name, sql, [[1, ...values]]);
    for (const [index, key] of keys.entries()) {
      const root = this.pages.add(indexPage(this.encoder.encode([...key, 1])));
      this.schema.push(["index", `sqlite_autoindex_${name}_${index + 1}`, name, root, null]);
    }
  }

  /** A trigger or a virtual table, which have no pages. */
  declare(type: "trigger" | "table", name: string, table: string, sql: string): void {
    this.schema.push([type, name, table, 0, sql]);
  }

  finish(applicationId: number, userVersion: number): void {
    const tree = this.startTable();
    for (const [index, values] of this.schema.entries()) tree.add(index + 1, this.encoder.encode(values));
    this.pages.finish(tree, applicationId, userVersion);
  }
}
