import { grow } from "../../../core/bytes/grow.js";
import type { FeatureBatch, Value } from "../../../core/features/batch.js";
import { POLYGON } from "../../../core/geometry/shapes.js";
import { namesCode, wordsOfName } from "../../../core/summary/look/roles.js";
import { readDataset } from "../../read/open.js";
import type { Dataset } from "../../read/source.js";
import { isAggregate } from "./aggregates.js";
import { areUnlikelyNumbers, spellingOf } from "./evidence.js";
import { keyOf } from "./keys.js";
import {
  AGGREGATE,
  aliasing,
  judgeRows,
  nearestName,
  type Placing,
  spell,
  type Spelling,
  UNMATCHED,
  type Wishes,
} from "./placing.js";
import type { Rows, TableColumn } from "./rows.js";

/** Stands for a feature's own id among its attributes. */
const OWN_ID = "$id";
const MOST_SUGGESTED = 20_000;
const SAMPLED_OF_BATCH = 64;

/** One of the user's layers. */
export interface Shapes {
  layer: string;
  datasets: Dataset[];
}

export interface ShapePlacing extends Placing {
  layer: string;
  /** The attributes that go with the columns in `by`. */
  on: string[];
  /** By place: the keys of its features' values in those attributes, joined by line breaks. */
  keys: string[];
  /** The names of all the layer's attributes. */
  attributes: string[];
  /** How many of its features have no row. */
  bare: number;
}

/** What one attribute of a layer has in common with a table. */
interface Attribute {
  name: string;
  /** By feature: 1 more than the number of its value among the table's keys, or 0. */
  keys: Int32Array;
  filled: number;
  least: number;
  most: number;
  /** Texts that the table lacks, by key. */
  others: Map<string, string>;
}

/** A column with the number of each of its distinct cells among the table's keys. */
interface Keyed {
  column: TableColumn;
  numbers: Map<number, number>;
}

/** The layer, attribute and column by which the most of a table's keys are found among the user's own features. */
export async function findShapes(rows: Rows, all: Shapes[], wishes: Wishes): Promise<ShapePlacing | undefined> {
  const alias = aliasing(wishes);
  const index = new Map<string, number>();
  const numberOf = (key: string) => index.get(key) ?? index.set(key, index.size + 1).size;
  const columns = rows.columns.flatMap((column): Keyed | [] => {
    const cells = column.isWhole ? column.distinct()! : [];
    const numbers = new Map(cells.map((cell) => [cell, numberOf(keyOf(alias(column.valueOf(cell)!)))]));
    return numbers.size > 0 ? { column, numbers } : [];
  });

  let best;
  for (const { layer, datasets } of all) {
    const survey = await surveyLayer(datasets, index);
    for (const attribute of survey.attributes) {
      if (
        attribute.keys.length === 0 ||
        (wishes.on && ![attribute.name, attribute.name.replace("$", "")].includes(wishes.on))
      )
        continue;
      const features = new Map<number, number>();
      for (const key of attribute.keys) if (key) features.set(key, (features.get(key) ?? 0) + 1);
      for (const keyed of columns.filter(({ column }) => (wishes.key ?? column.name) === column.name)) {
        const score = scorePair(keyed, attribute, features, survey.isAreas, wishes);
        if (score > (best?.score ?? 0)) best = { score, layer, survey, attribute, keyed };
      }
    }
  }
  if (!best) return undefined;

  const { layer, survey, attribute, keyed } = best;
  const pairs = [{ attribute, keyed }, ...secondPair(rows, attribute, keyed, survey.attributes, columns)];
  const texts = ["", ...index.keys()];
  const ofFeatures = Array.from({ length: survey.count }, (_, feature) =>
    pairs.map((pair) => texts[pair.attribute.keys[feature] ?? 0]).join("\n"),
  );
  const present = new Set(ofFeatures);
  const numbers = new Map<string, number>();
  const by = pairs.map((pair) => pair.keyed.column);
  const places = judgeRows(rows.count, by, (...values) => {
    const key = by.map((_, at) => keyOf(alias(values[at] ?? ""))).join("\n");
    if (key === "" || !present.has(key)) return isAggregate(values[0]) ? AGGREGATE : UNMATCHED;
    return numbers.get(key) ?? numbers.set(key, numbers.size).size - 1;
  });
  let spellings: Spelling[] | undefined;
  return {
    layer,
    on: pairs.map((pair) => pair.attribute.name),
    keys: [...numbers.keys()],
    attributes: survey.attributes.map(({ name }) => name),
    bare: ofFeatures.filter((key) => !numbers.has(key)).length,
    by,
    places,
    readAs: [],
    nearest: (value) =>
      nearestName(value, (spellings ??= Array.from(attribute.others.values(), (text) => spell(text)))),
  };
}

/** By feature: its value of an attribute, or its id. */
export function valuesOf({ columns, ids }: FeatureBatch, name: string): (Value | undefined)[] {
  if (name === OWN_ID) return Array.from(ids, (id) => (Number.isNaN(id) ? undefined : id));
  return columns.find((column) => column.name === name)?.values ?? [];
}

/** The keys of a few features from all through the layers. */
export async function sampleKeys(all: Shapes[]): Promise<Set<string>> {
  const keys = new Set<string>();
  for (const dataset of all.flatMap(({ datasets }) => datasets)) {
    for await (const batch of readDataset(dataset)) {
      for (const name of [...batch.columns.map((column) => column.name), OWN_ID])
        for (const value of valuesOf(batch, name).slice(0, SAMPLED_OF_BATCH)) keys.add(keyOf(value ?? ""));
    }
  }
  keys.delete("");
  return keys;
}

async function surveyLayer(datasets: Dataset[], index: Map<string, number>) {
  const attributes = new Map<string, Attribute>();
  let [count, isAreas] = [0, false];
  for (const dataset of datasets) {
    for await (const batch of readDataset(dataset)) {
      for (const name of [...batch.columns.map((column) => column.name), OWN_ID]) {
        const empty = { name, keys: new Int32Array(0), filled: 0, least: Infinity, most: -Infinity, others: new Map() };
        const attribute = attributes.get(name) ?? attributes.set(name, empty).get(name)!;
        valuesOf(batch, name).forEach((value, feature) => note(attribute, count + feature, value, index));
      }
      count += batch.count;
      isAreas ||= batch.types.includes(POLYGON);
    }
  }
  return { attributes: [...attributes.values()], count, isAreas };
}

function note(attribute: Attribute, feature: number, value: Value | undefined, index: Map<string, number>): void {
  if (typeof value !== "string" && !Number.isInteger(value)) return;
  const key = keyOf(value!);
  const number = key && index.get(key);
  attribute.filled++;
  if (/^\d+$/.test(key))
    [attribute.least, attribute.most] = [Math.min(attribute.least, +key), Math.max(attribute.most, +key)];
  if (number) (attribute.keys = grow(attribute.keys, feature + 1))[feature] = number;
  else if (typeof value === "string" && attribute.others.size < MOST_SUGGESTED) attribute.others.set(key, value);
}

/** The number of keys that a column and an attribute share, or 0 if that could be chance. */
function scorePair(
  keyed: Keyed,
  attribute: Attribute,
  features: Map<number, number>,
  isAreas: boolean,
  wishes: Wishes,
) {
  const { column, numbers } = keyed;
  const cells = [...numbers.keys()].filter((cell) => features.has(numbers.get(cell)!));
  const found = cells.reduce((sum, cell) => sum + features.get(numbers.get(cell)!)!, 0);
  const [ofTable, ofLayer] = [cells.length / numbers.size, found / attribute.filled];
  const [header, name] = [column.name, attribute.name].map((text) => wordsOfName(text).join(""));
  const score = cells.length + (header === name ? 0.5 : 0);
  if (cells.length === 0 || wishes.on || (wishes.name && wishes.key)) return cells.length && score;
  // An attribute that many features share is their kind or their region, and not their key.
  if (!wishes.name && found > cells.length * (isAreas ? 2.5 : 1.2)) return 0;
  if (ofTable < 0.5 && ofLayer < 0.8) return 0;
  const matched = cells.slice(0, 1000).map((cell) => column.valueOf(cell)!);
  if (spellingOf(matched) !== "digits") return cells.length >= 2 || header === name ? score : 0;

  const areCodes = namesCode(column.name) && namesCode(attribute.name);
  if (header === name && !/^(o?id|fid|objectid|index|no|year|rank|value|count)$/.test(name)) return score;
  if (areCodes && (wishes.name || (ofTable >= 0.8 && ofLayer >= 0.8))) return score;
  const chance = Math.min(1, attribute.filled / (attribute.most - attribute.least + 1));
  const missed = ofLayer >= 0.8 ? 0 : Math.round(matched.length / ofTable) - matched.length;
  return areUnlikelyNumbers({ header: column.name, spelling: "digits", matched, missed }, chance) ? score : 0;
}

/** Where features share a name, the attribute and column that tell the most of them apart, as a state does counties. */
function secondPair(rows: Rows, first: Attribute, firstKeyed: Keyed, attributes: Attribute[], columns: Keyed[]) {
  const sharedBy = (attribute: Attribute, keyed: Keyed) => {
    const ofFeatures = new Set(Array.from(first.keys, (key, at) => key && key * 2 ** 26 + (attribute.keys[at] ?? 0)));
    const numberAt = ({ column, numbers }: Keyed, row: number) => numbers.get(column.cells[row]) ?? NaN;
    const shared = new Set<number>();
    for (let row = 0; row < rows.count; row++) {
      const key = numberAt(firstKeyed, row) * 2 ** 26 + numberAt(keyed, row);
      if (ofFeatures.has(key)) shared.add(key);
    }
    return shared.size;
  };
  const hits = first.keys.filter(Boolean);
  if (new Set(hits).size === hits.length) return [];
  let [best, most]: [{ attribute: Attribute; keyed: Keyed }[], number] = [[], sharedBy(first, firstKeyed)];
  for (const attribute of attributes.filter(({ keys }) => keys.length > 0)) {
    const keys = new Set(attribute.keys);
    for (const keyed of columns.filter(({ numbers }) => [...numbers.values()].some((number) => keys.has(number)))) {
      const shared = sharedBy(attribute, keyed);
      if (shared > most) [best, most] = [[{ attribute, keyed }], shared];
    }
  }
  return best;
}
