import { deserialize, serialize } from "node:v8";
import type { Column, FeatureBatch, Value } from "../../../core/features/batch.js";
import { isProminence, isRegion, looksLikeName, nameRank } from "../../../core/summary/search/fields.js";
import { PRECISION } from "../../../core/summary/search/format.js";
import { locate } from "./locate.js";

const MOST_COLUMNS = 64;
const LONGEST_NAME = 200;
const SAMPLE = 64;

/** What the index may need of one batch. Which columns it does need is known only when the whole layer is read. */
export interface NameBatch {
  rows: Uint32Array;
  ids: Float64Array;
  /** Six a feature, in steps of `PRECISION`: its point, then its box. */
  places: Int32Array;
  populations?: (Value | undefined)[];
  columns: Map<string, (string | undefined)[]>;
}

export interface NamePart {
  fields?: string[];
  batches: NameBatch[];
}

/** Gathers the possible names of one part's features, from batches in WGS 84. */
export class NameCollector {
  private readonly part: NamePart;

  /** `fields` is the layer's `searchFields`. */
  constructor(fields?: string[]) {
    this.part = { fields, batches: [] };
  }

  add(batch: FeatureBatch): void {
    const { fields } = this.part;
    const names = fields ? batch.columns.filter(({ name }) => fields.includes(name)) : candidates(batch.columns);
    if (names.length === 0) return;
    const regions = batch.columns.filter((column) => isRegion(column.name) && hasText(column)).slice(0, MOST_COLUMNS);
    const places = new Int32Array(6 * batch.count);
    for (let feature = 0; feature < batch.count; feature++) {
      const place = locate(batch, feature);
      for (let i = 0; i < 6; i++) places[6 * feature + i] = Math.round(place[i] * PRECISION);
    }
    this.part.batches.push({
      rows: batch.rows.slice(0, batch.count),
      ids: batch.ids.slice(0, batch.count),
      places,
      populations: batch.columns.find(({ name }) => isProminence(name))?.values,
      columns: new Map([...names, ...regions].map(({ name, values }) => [name, values.map(toName)])),
    });
  }

  finish(): Uint8Array {
    return serialize(this.part);
  }
}

export function readNames(bytes: Uint8Array): NamePart {
  return deserialize(bytes) as NamePart;
}

function candidates(columns: Column[]): Column[] {
  return columns
    .map((column) => ({ column, rank: nameRank(column.name) }))
    .filter(({ column, rank }) => (rank < Infinity ? hasText(column) : isVaried(column)))
    .sort((a, b) => a.rank - b.rank || 0)
    .slice(0, MOST_COLUMNS)
    .map(({ column }) => column);
}

function hasText({ values }: Column): boolean {
  return values.some((value) => typeof value === "string");
}

/** Far more lenient than the choice for the whole layer, so that no batch lacks the column that is chosen. */
function isVaried({ values }: Column): boolean {
  const texts = values.filter((value) => typeof value === "string");
  const stride = Math.ceil(texts.length / SAMPLE);
  const sample = texts.filter((_, i) => i % stride === 0);
  return 8 * new Set(sample.filter(looksLikeName)).size > sample.length;
}

function toName(value: Value | undefined): string | undefined {
  if (value === undefined) return undefined;
  const text = String(value).trim();
  return text.length <= LONGEST_NAME ? text : `${text.slice(0, LONGEST_NAME).replace(/[\ud800-\udbff]$/, "")}…`;
}
