import { TilestageError } from "../../../core/errors.js";
import { MAX_COLUMNS, overLimit } from "../../../core/features/limits.js";
import { chooseTables } from "../choose-tables.js";
import type { NamedFile } from "../files.js";
import { CLOSE_ARRAY, CLOSE_OBJECT, COMMA, isSeparator, OPEN_ARRAY, OPEN_OBJECT } from "../json/bytes.js";
import type { JsonCursor } from "../json/cursor.js";
import { faultAt, syntaxError } from "../json/faults.js";
import { loadJson } from "../json/load.js";
import { END, JsonSkimmer } from "../json/skimmer.js";
import type { Dataset } from "../source.js";
import { type Blocks, readSpill, Spill } from "../spill.js";
import { type Cell, quote, quoteAll, type Row } from "../table/cells.js";
import { SAMPLE_ROWS } from "../table/header.js";
import type { Layout } from "../table/layout.js";
import { NoCoordinates } from "../table/no-coordinates.js";
import type { TableOptions } from "../table/options.js";
import { type TableFormat, tableReader } from "../table/reader.js";
import { TableSurvey } from "../table/survey.js";
import { locateRecords, type RecordList } from "./locate.js";

interface RecordsPart {
  blocks: Blocks;
  layout: Layout;
}

const RUN_BYTES = 1 << 20;

/** JSON records, such as `[{ "name": "Oslo", "lat": 59.9, "lon": 10.7 }]`. The file must be in UTF-8. */
export const format: TableFormat<RecordsPart> = {
  async survey(file, options, scratch) {
    const lists = locateRecords(file);
    const datasets: Dataset<RecordsPart>[] = [];
    const passedOver: string[] = [];
    let refusal: unknown;
    for (const list of lists.length > 1 ? chooseTables(lists, options.tables, file.label, passedOver) : lists) {
      const label = lists.length > 1 ? `${file.label}, ${list.name}` : file.label;
      try {
        datasets.push({ ...surveyList(file, list, label, options, scratch), name: list.name });
      } catch (error) {
        if (!(error instanceof NoCoordinates) || options.tables?.includes(list.name)) throw error;
        refusal ??= error;
        passedOver.push(`The list ${quote(list.name)} has no coordinates, and is not read.`);
      }
    }
    if (datasets.length === 0) throw refusal ?? noRecords(file);
    datasets[0].notices.push(...passedOver);
    return datasets.length > 1 ? datasets : [{ ...datasets[0], label: file.label, name: undefined }];
  },
  rows: ({ path }, { blocks }) => readSpill<Row>(path, blocks),
};

export const reader = tableReader(format);

/** Any record may bring a new column, so all are parsed before the first is surveyed. */
function surveyList(file: NamedFile, list: RecordList, label: string, options: TableOptions, scratch: string) {
  const spill = new Spill<Row>(scratch);
  const columns = new Map<string, number>();
  let line = 0;
  for (const json of runsOf(file, list)) {
    while (json.nextDocument()) {
      const start = json.position;
      const cells: Cell[] = [];
      readRecord(json, (name, cell) => {
        if (!columns.has(name) && columns.set(name, columns.size).size > MAX_COLUMNS) throw tooWide(label, columns);
        const column = columns.get(name)!;
        while (cells.length < column) cells.push("");
        cells[column] = cell;
      });
      spill.add({ line: ++line, cells }, json.position - start + cells.length);
    }
  }
  return surveySpill(spill, [...columns.keys()], label, options);
}

/** Rows whose columns are known by name, as a dataset. */
export function surveySpill(spill: Spill<Row>, header: string[], label: string, options: TableOptions) {
  const parts = spill.finish();
  const sample: Row[] = [{ line: 0, cells: header }];
  for (const row of readSpill<Row>(spill.path, parts[0])) if (sample.push(row) === SAMPLE_ROWS) break;
  const survey = new TableSurvey(sample, label, { ...options, startsWithHeader: true });
  for (const blocks of parts) for (const row of readSpill<Row>(spill.path, blocks)) survey.add(row);
  const { layout, crs, notices } = survey.finish();
  const axes = layout.geometry?.form === "xy" ? layout.geometry.columns.map((at) => layout.header[at]) : [];
  if (options.tentative && !options.x && !options.crs && axes.some((name) => /^[xy]$/i.test(String(name))))
    throw new NoCoordinates("input", {
      file: label,
      problem: `${axes.map(quote).join(" and ")} could be a chart's axes.`,
      remedy: "If they are coordinates, name them with the layer's `x` and `y`.",
    });
  return { format: "json", path: spill.path, label, crs, notices, parts: parts.map((blocks) => ({ blocks, layout })) };
}

/** Cursors over a list's records, a megabyte or so at a time. */
function* runsOf(file: NamedFile, { start, isArray }: RecordList): Generator<JsonCursor> {
  const skimmer = new JsonSkimmer(file.path);
  skimmer.position = start;
  if (isArray) skimmer.take(OPEN_ARRAY);
  const hasEnded = () => (isArray ? skimmer.peek() === CLOSE_ARRAY : skimmer.peek(isSeparator) === END);
  while (!hasEnded()) {
    const from = skimmer.position;
    let isWhole: boolean;
    do isWhole = skimmer.skip() && (!isArray || skimmer.take(COMMA) || hasEnded());
    while (isWhole && !hasEnded() && skimmer.position - from < RUN_BYTES);
    // Parsing finds a fault sooner than skimming does, and names it better.
    yield loadJson(file, from, skimmer.position);
    if (!isWhole) throw syntaxError(file, skimmer.position, isArray ? "a comma or ]" : "a record");
  }
}

/** The members of an inner object become columns such as `location.lat`, unless it is a geometry. */
function readRecord(json: JsonCursor, onCell: (name: string, cell: Cell) => void, prefix = ""): void {
  if (json.peek() !== OPEN_OBJECT) {
    const { position } = json;
    if (json.value() === null) return;
    throw faultAt(json.file, position, "This value is not a record, as those before it are.", "Remove it.");
  }
  for (let more = json.enter(CLOSE_OBJECT); more; more = json.next(CLOSE_OBJECT)) {
    const name = prefix + json.key();
    const [isInner, { at }] = [json.peek() === OPEN_OBJECT && prefix === "", json];
    const value = json.value() ?? "";
    if (isInner && !/"(coordinates|geometries)":\[/.test(value as string)) {
      json.at = at;
      readRecord(json, onCell, `${name}.`);
    } else if (typeof value === "number") onCell(name, Number.isFinite(value) ? value : "");
    else onCell(name, typeof value === "string" ? value.trim() : value);
  }
}

function tooWide(label: string, columns: Map<string, number>): Error {
  const excess = `The records have more than ${MAX_COLUMNS} different keys, such as ${quoteAll([...columns.keys()].slice(-3))}`;
  return overLimit(label, excess, "Put what varies in the values, not in the keys.");
}

function noRecords({ label }: NamedFile): TilestageError {
  return new TilestageError("input", {
    file: label,
    problem: "This JSON is not a list of records, where a table is needed.",
    remedy: 'Write it as [{ "name": value }], or use a CSV file or an xlsx workbook.',
  });
}
