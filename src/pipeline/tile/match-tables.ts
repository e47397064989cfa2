import { TilestageError } from "../../core/errors.js";
import { listSome } from "../../core/figures.js";
import { own } from "../../core/own.js";
import { suggest } from "../../core/suggest.js";
import type { MatchOptions } from "../../steps/prepare/match/match.js";
import type { ShapeOptions } from "../../steps/prepare/shape/options.js";
import { shapeInputs } from "../../steps/prepare/shape/shaper.js";
import { BOUNDARIES, isBoundaryName } from "../../steps/read/boundaries/atlas.js";
import { groupBy } from "../../steps/read/group-by.js";
import { notUsed } from "../../steps/read/unused.js";
import { keyOf } from "../cache/digest.js";
import { recall } from "../cache/entry.js";
import type { MatchedTable } from "../jobs/match-table.js";
import { layerOptions, ownOptions, rowOptions } from "../options/layer-options.js";
import type { TileOptions } from "../options/tile-options.js";
import { contentOf, stampsOf } from "../run/inputs.js";
import type { Phase } from "../run/phase.js";
import type { Run } from "../run/run.js";
import type { DatasetOutline, SourceReader } from "../run/source-reader.js";

/** One dataset of a source, before any of it is stored. */
export interface Found {
  reader: SourceReader;
  /** Its place in the source. */
  index: number;
  outline: DatasetOutline;
  layer: string;
  fileLayer?: string;
  tentative?: boolean;
}

export interface PlacedTable extends MatchedTable {
  /** The entry that holds its values. */
  file: string;
  sources: Found[];
  /** The options that were spent on its rows. */
  shape: ShapeOptions;
}

/** Finds the shapes of each table that has none. A table without any is refused, unless its source can do without. */
export async function matchTables(run: Run<TileOptions>, phase: Phase, found: Found[]) {
  const shapes = found.filter(({ outline }) => !outline.values);
  const tables = found.filter(({ outline }) => outline.values);
  const placed: PlacedTable[] = [];
  const refusals = new Map<Found, TilestageError>();
  // The files of a folder are one table, unless the folder has shapes, to which each adds its own columns.
  const groups = groupBy(tables, (table) => (shapes.some(({ layer }) => layer === table.layer) ? table : table.layer));
  for (const group of groups.values()) {
    try {
      placed.push(await matchGroup(run, phase, group, shapes, placed));
    } catch (error) {
      if (!(error instanceof TilestageError) || error.code !== "input") throw error;
      refusals.set(group[0], error);
    }
  }
  // The one sheet that is of use goes by its workbook's name, unless the config knows it by its own.
  for (const [at, { sources, outlines }] of placed.entries()) {
    const [{ reader, layer, fileLayer }] = sources;
    const isAlone = placed.filter((table) => table.sources[0].reader === reader).length === 1;
    if (!outlines || !isAlone || sources.length > 1 || !fileLayer || own(run.options.layers, layer)) continue;
    Object.assign(sources[0], { layer: fileLayer, fileLayer: undefined });
    placed[at] = await matchGroup(run, phase, sources, shapes, placed.slice(0, at));
  }
  const notices = Array.from(refusals, ([{ reader, outline, tentative }, error]) => {
    // A workbook's other sheets, and a download's other members, often only explain the one with the data.
    if (placed.some(({ sources }) => sources[0].reader === reader))
      return `${outline.label} was not used: no column names places.`;
    if (tentative) return notUsed(outline.label, error);
    const largest = [...refusals].filter(([other]) => other.reader === reader).map(([, each]) => each);
    throw largest.sort((a, b) => b.message.length - a.message.length)[0];
  });
  return { placed, notices };
}

async function matchGroup(run: Run<TileOptions>, phase: Phase, tables: Found[], all: Found[], earlier: PlacedTable[]) {
  const { root } = run;
  const { shelf } = run.workspace;
  const [first] = tables;
  const options = matchOptions(run.options, first, all);
  const shapes = shapesFor(first, options.name, all);
  const taken = Object.fromEntries(
    Array.from(
      groupBy(earlier, ({ layer }) => layer),
      ([layer, some]) => [layer, some.flatMap((each) => each.attributes)],
    ),
  );
  const joined = shapeInputs(options.shape, root);
  const identity = [tables, shapes].map((list) => list.map(({ reader, index, layer }) => [reader.key, index, layer]));
  const key = keyOf(["match", identity, options, taken, contentOf(run, joined)]);

  const open = (list: Found[]) => Promise.all(list.map(async ({ reader, index }) => (await reader.open())[index]));
  const work = async () => {
    const files = [...tables, ...shapes].flatMap(({ reader }) => reader.source.files);
    const layers = Array.from(
      groupBy(shapes, ({ layer }) => layer),
      async ([layer, some]) => ({ layer, datasets: await open(some) }),
    );
    const stamps = shelf.reuse ? stampsOf(run, [...files, ...joined]) : [];
    const datasets = { tables: await open(tables), shapes: await Promise.all(layers) };
    return phase.job("matchTable", { shelf, key, stamps, root, options, taken, ...datasets });
  };
  const { file, description } = recall<MatchedTable | null>(shelf, key) ?? (await work());
  if (description) return { ...description, file, sources: tables, shape: options.shape };

  const { problem = "", remedy = "Check `boundaries`, or rename the places with `aliases`." } = first.outline.values!;
  const nowhere = options.name === undefined ? "places" : `places in ${JSON.stringify(options.name)}`;
  throw new TilestageError("input", {
    file: first.outline.label,
    problem: `${problem} No column holds the names or codes of ${nowhere}.`.trim(),
    remedy,
  });
}

function matchOptions(config: TileOptions, { layer, fileLayer }: Found, shapes: Found[]): MatchOptions {
  const all = layerOptions(config, layer, fileLayer);
  const { boundaries, aliases, timeBy, colorBy, accumulate, keep, drop } = all;
  const wishes = typeof boundaries === "string" ? { name: boundaries } : boundaries || {};
  // Options that shapes have too are for the shapes.
  const ofTable = shapes.some((each) => each.layer === layer) ? {} : ownOptions(config, layer, fileLayer);
  const shape = rowOptions(shapes.length === 0 ? all : ofTable);
  return { layer, ...wishes, aliases, timeBy, colorBy, accumulate, keep, drop, shape };
}

/** The layers that a table may join: the one that is named, that of its own folder, or any. */
function shapesFor({ layer }: Found, name: string | undefined, all: Found[]): Found[] {
  const named = all.filter((each) => [each.layer, each.fileLayer].includes(name ?? layer));
  if (named.length > 0 || name === undefined) return named.length > 0 ? named : all;
  if (isBoundaryName(name.split(":")[0])) return [];
  const known = [...Object.keys(BOUNDARIES), ...new Set(all.map((each) => each.layer))];
  const nearest = suggest(name, known);
  throw new TilestageError("config", {
    place: "boundaries",
    problem: `There are no boundaries, and there is no layer, called ${JSON.stringify(name)}.`,
    remedy: nearest ? `Did you mean "${nearest}"?` : `Name one of: ${listSome(known, 20)}.`,
  });
}
