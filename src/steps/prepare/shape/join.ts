import { stat } from "node:fs/promises";
import { relative, resolve } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import type { Column, FeatureBatch, Value } from "../../../core/features/batch.js";
import { skipFeatures } from "../../../core/features/select.js";
import { suggest } from "../../../core/suggest.js";
import { readTable, type Table } from "../../read/table.js";
import type { JoinOptions } from "./options.js";
import { emptyTally, hasBit, type JoinReport, note, type Tally } from "./report.js";

export interface Join {
  apply(batch: FeatureBatch): FeatureBatch;
  report(): JoinReport;
}

/** A table by key. Each distinct key has a number, which indexes `keys` and `rows`. */
interface Lookup {
  columns: Column[];
  keys: Value[];
  rows: number[];
  numbers: Map<string, number>;
  /** The same by loose key, made when a key first fails to match. */
  looseNumbers?: Map<string, number>;
  repeated: Tally;
  notices: string[];
}

/** What formats and tools call a feature's own id. */
const ID_NAME = /^(\$?id|fid|ogc_fid|objectid|feature_id)$/i;

const UNUSED_KEYS_REPORTED = 50;
const TABLES_REMEMBERED = 8;

/** Every part of a layer joins the same table, so a worker reads it once. */
const lookups = new Map<string, Lookup>();

function looseKey(value: Value): string {
  const plain = String(value)
    .trim()
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase();
  return plain.replace(/^0+(?=\d)/, "").replace(/^(\d+)\.0+$/, "$1");
}

const keyFunction = (options: JoinOptions) => (options.match === "loose" ? looseKey : String);

export async function createJoin(options: JoinOptions, root: string): Promise<Join> {
  const lookup = await openLookup(options, root);
  const keyOf = keyFunction(options);
  const used = new Uint8Array(Math.ceil(lookup.keys.length / 8));
  const replaced = new Set<string>();
  const counts = { features: 0, keyless: 0, unmatched: emptyTally(), nearMisses: 0 };
  let nearMiss: JoinReport["nearMiss"];

  function findRow(key: Value | undefined): number {
    counts.features++;
    if (key === undefined || key === "") {
      counts.keyless++;
      return -1;
    }
    const number = lookup.numbers.get(keyOf(key));
    if (number !== undefined) {
      used[number >> 3] |= 1 << (number & 7);
      return lookup.rows[number];
    }
    note(counts.unmatched, key);
    lookup.looseNumbers ??= new Map(lookup.keys.map((tableKey, at) => [looseKey(tableKey), at]));
    const near = lookup.looseNumbers.get(looseKey(key));
    if (near !== undefined) {
      counts.nearMisses++;
      nearMiss ??= [key, lookup.keys[near]];
    }
    return -1;
  }

  let meansId = ID_NAME.test(options.on);

  /** Ids that are text are held in an attribute `id`. One that a feature has besides its id is a real attribute. */
  function keysOf({ ids }: FeatureBatch, column: Column | undefined): (Value | undefined)[] {
    const values = column?.values ?? [];
    meansId &&= !column?.type && !values.some((value, feature) => value !== undefined && !Number.isNaN(ids[feature]));
    return meansId ? Array.from(ids, (id, feature) => (Number.isNaN(id) ? values[feature] : id)) : values;
  }

  function apply(batch: FeatureBatch): FeatureBatch {
    const columns = new Map(batch.columns.map((column) => [column.name, column]));
    const keys = keysOf(batch, columns.get(options.on === "$id" ? "id" : options.on));
    const rows = Array.from({ length: batch.count }, (_, feature) => findRow(keys[feature]));
    for (const { name, type, values } of lookup.columns) {
      const own = columns.get(name);
      const joined = rows.map((row, feature) => {
        const [value, ownValue] = [row < 0 ? undefined : values[row], own?.values[feature]];
        if (value !== undefined && ownValue !== undefined && value !== ownValue) replaced.add(name);
        return value ?? ownValue;
      });
      columns.set(name, { name, type: !own || own.type === type ? type : undefined, values: joined });
    }
    const joined = { ...batch, columns: [...columns.values()] };
    return options.unmatched === "drop"
      ? skipFeatures(joined, (feature) => (rows[feature] < 0 ? "filtered out" : undefined))
      : joined;
  }

  function report(): JoinReport {
    const unused: JoinReport["unused"] = [];
    for (let bit = 0; bit < lookup.keys.length && unused.length < UNUSED_KEYS_REPORTED; bit++)
      if (!hasBit(used, bit)) unused.push([bit, lookup.keys[bit]]);
    return {
      ...counts,
      nearMiss,
      tableRows: lookup.keys.length,
      used: Buffer.from(used).toString("base64"),
      unused,
      repeated: lookup.repeated,
      replaced: [...replaced],
      notices: lookup.notices,
    };
  }

  return { apply, report };
}

async function openLookup(options: JoinOptions, root: string): Promise<Lookup> {
  const path = resolve(root, options.table);
  const label = relative(root, path).replaceAll("\\", "/");
  const status = await stat(path, { bigint: true }).catch(() => undefined);
  if (!status?.isFile())
    throw new TilestageError("config", {
      file: label,
      problem: "The table to join does not exist.",
      remedy: "`join.table` is a path from the project's folder, such as data/rates.csv.",
    });
  const identity = [path, status.size, status.mtimeNs, status.ctimeNs, JSON.stringify(options)].join();
  const known = lookups.get(identity);
  if (known) return known;
  const { sheet, encoding, separator, decimal } = options;
  const reading = { tables: sheet ? [sheet] : undefined, encoding, separator, decimal };
  const table = await readTable({ path, label }, reading).catch((error) => {
    if (!(error instanceof TilestageError)) throw error;
    const remedy = error.details.remedy?.replace("`tables`", "`join.sheet`");
    throw new TilestageError(error.code, { ...error.details, remedy });
  });
  const lookup = indexTable(table, options, label);
  if (lookups.size >= TABLES_REMEMBERED) lookups.clear();
  lookups.set(identity, lookup);
  return lookup;
}

function indexTable({ columns: all, notices }: Table, options: JoinOptions, file: string): Lookup {
  function find(name: string, option: string): Column {
    const column = all.find((candidate) => candidate.name === name);
    if (column) return column;
    const names = all.map((candidate) => candidate.name);
    const nearest = suggest(name, names);
    const listed = names.slice(0, 30).map((other) => JSON.stringify(other));
    const known = nearest ? `Did you mean ${JSON.stringify(nearest)}?` : `Its columns are ${listed.join(", ")}.`;
    throw new TilestageError("config", {
      file,
      problem: `The table has no column ${JSON.stringify(name)}.`,
      remedy: `${known} Set \`join.${option}\`.`,
    });
  }
  const keyColumn = find(options.key ?? options.on, "key");
  const chosen = options.columns?.map((name) => find(name, "columns")) ?? all.filter((column) => column !== keyColumn);
  const columns = chosen.map((column) => ({ ...column, name: (options.prefix ?? "") + column.name }));
  const lookup: Lookup = { columns, keys: [], rows: [], numbers: new Map(), repeated: emptyTally(), notices };
  const keyOf = keyFunction(options);
  keyColumn.values.forEach((key, row) => {
    if (key === undefined || key === "") return;
    if (lookup.numbers.has(keyOf(key))) return note(lookup.repeated, key);
    lookup.numbers.set(keyOf(key), lookup.keys.length);
    lookup.keys.push(key);
    lookup.rows.push(row);
  });
  return lookup;
}
