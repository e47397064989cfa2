// How a table with no geometry finds its shapes:
//   1. Its rows are read whole (read-rows.ts), and shaped as the layer's options say.
//   2. Each column is tried against the user's own layers (find-shapes.ts), and else against the built-in boundaries
//      (find-boundaries.ts, try-boundaries.ts, gazetteer.ts). evidence.ts says what is more than chance.
//   3. The rows of each place become one (fold.ts): a series, a choice of categories, or sums and means (repeats.ts).
//   4. The values go onto the features as those are stored (attach.ts), and the other rows into the ledger (account.ts).
import { TilestageError } from "../../../core/errors.js";
import { listSome } from "../../../core/figures.js";
import { own } from "../../../core/own.js";
import { addUp } from "../../../core/summary/ledger.js";
import { NO_ROW } from "../../../core/summary/series.js";
import type { Format } from "../../../core/summary/site.js";
import type { Categories, SourceLedger } from "../../../core/summary/types.js";
import { isBoundaryName } from "../../read/boundaries/atlas.js";
import type { BoundariesPart } from "../../read/boundaries/reader.js";
import type { Dataset } from "../../read/source.js";
import { quote, quoteAll } from "../../read/table/cells.js";
import type { ShapeOptions } from "../shape/options.js";
import { accountFor } from "./account.js";
import type { PlaceValues } from "./attach.js";
import { type BoundaryPlacing, findBoundaries } from "./find-boundaries.js";
import { findShapes, type ShapePlacing, type Shapes } from "./find-shapes.js";
import { fold, type Folded, type FoldOptions } from "./fold.js";
import { keyOf } from "./keys.js";
import { outlinePlaces } from "./outline.js";
import type { Wishes } from "./placing.js";
import { MOST_TEXTS, readRows } from "./read-rows.js";
import { split } from "./repeats.js";

/** Fewer places than this, under no telling header, are a property of the rows and not their subject. */
const LEAST_GROUPS = 6;

export interface MatchOptions extends Wishes, FoldOptions {
  /** The layer that the table would make. */
  layer: string;
  /** What is done to the rows before they are matched. */
  shape: ShapeOptions;
}

export interface Match {
  /** The layer that gets the values: the user's own, or the table's. */
  layer: string;
  /** One for each of the table's files. */
  ledger: SourceLedger[];
  values: PlaceValues;
  series?: Folded["series"];
  categories?: Categories;
  formats: Record<string, Format>;
  /** For built-in boundaries: those with rows, those without, and the attribute that names both. */
  outlines?: { filled: BoundariesPart; bare: BoundariesPart; bareValues: PlaceValues; nameBy: string };
}

/** Nothing if no column names places. `taken` has the attributes that earlier tables gave each layer. */
export async function matchTable(
  tables: Dataset[],
  shapes: Shapes[],
  options: MatchOptions,
  { root, taken }: { root: string; taken: Record<string, string[]> },
  mostTexts?: number,
): Promise<Match | undefined> {
  const { rows, read, notices } = await readRows(tables, shapes, options, root, mostTexts);
  const file = tables[0].label;
  if (options.key !== undefined && !rows.columns.some(({ name }) => name === options.key)) {
    throw new TilestageError("config", {
      file,
      problem: `There is no column ${quote(options.key)}. The columns are ${quoteAll(rows.columns.map(({ name }) => name))}.`,
      remedy: "Set `boundaries.key` to one of them.",
    });
  }
  const mayBeBuiltIn =
    options.name === undefined || (shapes.length === 0 && isBoundaryName(options.name.split(":")[0]));
  const joined = shapes.length > 0 ? await findShapes(rows, shapes, options) : undefined;
  // With a number of its own for each row, a feature can have its row's texts after all.
  if (joined && rows.isAbridged && !joined.by[0].distinct(MOST_TEXTS))
    return matchTable(tables, shapes, options, { root, taken }, Infinity);
  const found = !joined && mayBeBuiltIn ? findBoundaries(rows, options, file) : undefined;
  const placing = joined ?? found;
  if (!placing) return undefined;

  const layer = joined?.layer ?? options.layer;
  const names = new Set([...(joined?.attributes ?? [NO_ROW]), ...(own(taken, layer) ?? [])]);
  const rename = (name: string): string =>
    names.has(name) ? rename(`${name} (${options.layer})`) : (names.add(name), name);
  const places = split(
    { of: placing.places, count: rows.count },
    { indexes: new Int32Array(rows.count), labels: [""] },
  );
  const numbers: number[] = [];
  places.of.forEach((place, row) => place >= 0 && (numbers[place] = placing.places[row]));
  const columns = joined ? rows.columns.filter((column) => !joined.by.includes(column)) : rows.columns;
  const folded = fold(columns, found?.keys ?? [], places, options, rename);
  if (found?.isUnnamed && folded.isCombined && places.count < LEAST_GROUPS) return undefined;

  const values: PlaceValues = { columns: folded.columns, steps: folded.series?.steps ?? [] };
  if (joined) values.join = { on: joined.on, keys: numbers.map((number) => joined.keys[number]) };
  const outlines = found && outline(found, numbers, values, names.has("name") ? rename("place") : "name");
  notices.push(...folded.notices, ...idleAliases(placing, options), ...lostHeader(found));

  const ledger = tables.map(({ label, format, notices: said }, at): SourceLedger => {
    const { parts, range } = read[at];
    const { skipped, ...lists } = accountFor(rows, range, placing, found?.names, folded.isTimeless);
    const { nonFiniteValues: _, ...total } = addUp([
      { read: 0, skipped, skippedParts: [], nonFiniteValues: 0 },
      ...parts,
    ]);
    const match = {
      ...(joined ? { on: joined.on } : { boundaries: found!.gazetteer.name }),
      by: placing.by.map(({ name }) => name),
      places: places.count,
      withoutRow: joined?.bare ?? outlines!.bare.places.length,
      ...lists,
    };
    const told = at === 0 ? [...said, ...notices] : said;
    return { source: label, layer, format, crs: "", ...total, repaired: 0, duplicates: 0, notices: told, match };
  });
  const formats = folded.columns.flatMap(({ name, source }) => {
    const format = own(tables[0].values?.formats, source);
    return format ? [[name, format] as const] : [];
  });
  const { series, categories } = folded;
  return { layer, ledger, values, series, categories, formats: Object.fromEntries(formats), outlines };
}

/** Adds the places' names to `values` as `newName`, unless the table has them. */
function outline({ gazetteer, names }: BoundaryPlacing, numbers: number[], values: PlaceValues, newName: string) {
  const { filled, bare } = outlinePlaces(gazetteer, numbers);
  const nameBy = names?.name ?? newName;
  if (!names) values.columns.unshift({ name: nameBy, values: filled.names });
  const flags = { name: NO_ROW, values: bare.names.map(() => true) };
  return { filled, bare, bareValues: { columns: [{ name: nameBy, values: bare.names }, flags], steps: [] }, nameBy };
}

function idleAliases({ by: [column], places }: BoundaryPlacing | ShapePlacing, { aliases = {} }: Wishes): string[] {
  if (Object.keys(aliases).length === 0) return [];
  const cells = new Set(column.cells.filter((_, row) => places[row] >= 0));
  const placed = new Set(Array.from(cells, (cell) => keyOf(column.valueOf(cell) ?? "")));
  const idle = Object.keys(aliases).filter((value) => !placed.has(keyOf(value)));
  return idle.length > 0 ? [`\`aliases\` placed no row by ${listSome(idle.map(quote))}. Check both spellings.`] : [];
}

function lostHeader(found?: BoundaryPlacing): string[] {
  const name = found?.isUnnamed && found.by[0].name;
  if (!name || name.length < 4 || !found.gazetteer.idOf(name)) return [];
  return [
    `The first row was taken for the column names, though ${quote(name)} is a place. Add a row of names above it.`,
  ];
}
