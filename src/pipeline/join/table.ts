import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { TilestageError } from "../../core/errors.js";
import type { Column } from "../../core/features/batch.js";
import type { TileFeature, TileValue } from "../../core/mvt/layer.js";
import type { JoinOptions } from "./options.js";

const EXAMPLES = 3;

/** A table whose first column holds keys. Keys match as text, so 7 matches "7" but not "007". */
export class JoinTable {
  readonly key: string;
  readonly columns: Column[];
  /** Of all its columns, before any was renamed. */
  readonly namesAsRead: string[];
  private readonly label: string;
  private readonly readingNotices: string[];
  private readonly rows = new Map<string, number>();
  private readonly used = new Set<number>();
  private readonly missed = new Set<string>();
  private repeated = 0;

  static async open({ path, read }: NonNullable<JoinOptions["table"]>, renames: Map<string, string>) {
    const refuse = (problem: string, remedy: string) => new TilestageError("input", { file: path, problem, remedy });
    if (!existsSync(path)) throw refuse("There is no such file.", "Check the path.");
    const { readTable } = await import("../../steps/read/table.js");
    const { columns, notices } = await readTable({ path: resolve(path), label: path }, read);
    if (columns.length === 0) throw refuse("This table has no columns.", "Put the keys in its first column.");
    return new JoinTable(path, columns, renames, notices);
  }

  private constructor(label: string, read: Column[], renames: Map<string, string>, readingNotices: string[]) {
    const [keys, ...columns] = read.map((column) => ({ ...column, name: renames.get(column.name) ?? column.name }));
    this.namesAsRead = read.map(({ name }) => name);
    this.readingNotices = readingNotices;
    this.label = label;
    this.key = keys.name;
    this.columns = columns;
    keys.values.forEach((value, row) => {
      if (value === undefined) return;
      if (this.rows.has(String(value))) this.repeated++;
      else this.rows.set(String(value), row);
    });
  }

  /** A first column named `$id` holds features' own ids. */
  rowOf(attribute: TileValue | undefined, id: TileFeature["id"]): number | undefined {
    const value = this.key === "$id" ? id : attribute;
    if (value === undefined) return undefined;
    const row = this.rows.get(String(value));
    if (row !== undefined) this.used.add(row);
    else if (this.missed.size < EXAMPLES) this.missed.add(String(value));
    return row;
  }

  /** What matched and what did not, and what to do about it. */
  notices(): string[] {
    if (this.used.size === 0 && this.missed.size === 0) {
      const remedy = `To match it with an attribute, add --rename-attribute "${this.key}:NAME"; the name $id stands for features' own ids.`;
      return [`${this.label}: no feature has the attribute "${this.key}", the table's first column. ${remedy}`];
    }
    const unused = [...this.rows].filter(([, row]) => !this.used.has(row)).map(([key]) => key);
    const notices = [`${this.label}: ${this.used.size} of ${this.rows.size} keys matched a feature's "${this.key}".`];
    if (unused.length > 0) notices.push(`Keys without a feature include ${quoted(unused)}.`);
    if (this.missed.size > 0) notices.push(`Features without a row include ${quoted([...this.missed])}.`);
    const bare = (key: string) => key.replace(/^0+/, "");
    const missedBare = new Set(Array.from(this.missed, bare));
    if (unused.some((key) => missedBare.has(bare(key)))) {
      notices.push("Some differ only in leading zeros. Write the table's keys as the features have them.");
    }
    if (this.repeated > 0) notices.push(`Rows that repeat an earlier key were passed over: ${this.repeated}.`);
    return [...notices, ...this.readingNotices.map((notice) => `${this.label}: ${notice}`)];
  }
}

function quoted(keys: string[]): string {
  return keys
    .slice(0, EXAMPLES)
    .map((key) => JSON.stringify(key))
    .join(", ");
}
