import { TilestageError } from "../../../core/errors.js";
import { placeMalformed } from "../../../core/features/malformed.js";
import { Allowance } from "../archives/unpacking.js";
import { chooseTables } from "../choose-tables.js";
import type { NamedFile } from "../files.js";
import type { Dataset } from "../source.js";
import { type Blocks, readSpill, Spill } from "../spill.js";
import { quote, type Row } from "../table/cells.js";
import { SAMPLE_ROWS } from "../table/header.js";
import type { Layout } from "../table/layout.js";
import { NoCoordinates, UnusableCoordinates } from "../table/no-coordinates.js";
import type { TableOptions } from "../table/options.js";
import { type TableFormat, tableReader } from "../table/reader.js";
import { TableSurvey } from "../table/survey.js";
import { openPackage, type Package } from "./package.js";
import { readSheet } from "./sheet.js";
import { readWorkbook } from "./workbook.js";

interface SheetPart {
  blocks: Blocks;
  layout: Layout;
}

export interface Sheet {
  name: string;
  hidden: boolean;
  /** Calls `add` with each row that is not blank, and its rough size. */
  read(add: (row: Row, weight: number) => void): Promise<void>;
}

/** What xlsx and OpenDocument share: both are zips of sheets. */
export const sheetsFormat = (listSheets: (zip: Package) => Promise<Sheet[]>): TableFormat<SheetPart> => ({
  async survey(file, options, scratch) {
    const zip = await openPackage(file, scratch);
    try {
      return await surveyWorkbook(await listSheets(zip), file, options, scratch);
    } catch (error) {
      throw placeMalformed(error, file.label);
    } finally {
      zip.close();
    }
  },
  rows: ({ path }, { blocks }) => readSpill<Row>(path, blocks),
});

export const format = sheetsFormat(async (zip) => {
  const workbook = await readWorkbook(zip);
  return workbook.sheets.map((sheet) => ({ ...sheet, read: (add) => readSheet(workbook, sheet.part, add) }));
});

export const reader = tableReader(format);

/** The sheets that `tables` names; else the visible ones that hold a table, with coordinates if those are wanted. */
async function surveyWorkbook(sheets: Sheet[], file: NamedFile, options: TableOptions, scratch: string) {
  // Shared text and empty cells take no room in the file, so the rows are counted against the limit too.
  const allowance = new Allowance(file);
  const isChosen = Boolean(options.tables?.length);
  const datasets: Dataset<SheetPart>[] = [];
  const passedOver: string[] = [];
  const refusals: { error: NoCoordinates; size: number }[] = [];
  for (const { name, read, hidden } of chooseTables(sheets, options.tables, file.label, passedOver)) {
    if (hidden && !isChosen) {
      passedOver.push(`The hidden sheet ${quote(name)} is not read. Name it in \`tables\` (--table) to read it.`);
      continue;
    }
    const label = sheets.length > 1 ? `${file.label}, sheet ${name}` : file.label;
    const spill = new Spill<Row>(scratch);
    const sample: Row[] = [];
    let survey: TableSurvey | undefined;
    try {
      await read((row, weight) => {
        allowance.spend(weight);
        spill.add(row, weight);
        if (survey) survey.add(row);
        else if (sample.push(row) === SAMPLE_ROWS) survey = startSurvey(sample, label, options);
      });
      if (sample.length === 0) continue;
      const { layout, crs, notices } = (survey ?? startSurvey(sample, label, options)).finish();
      const parts = spill.finish().map((blocks) => ({ blocks, layout }));
      datasets.push({ format: "xlsx", path: spill.path, label, crs, parts, notices, name });
    } catch (error) {
      if (isChosen || !(error instanceof NoCoordinates)) throw placeMalformed(error, label);
      refusals.push({ error, size: sample.reduce((sum, { cells }) => sum + cells.length, 0) });
      const { problem, remedy } = error.details;
      passedOver.push(
        error instanceof UnusableCoordinates
          ? `The sheet ${quote(name)} is not read. ${problem} ${remedy}`
          : `The sheet ${quote(name)} has no coordinates, and is not read.`,
      );
    }
  }
  if (datasets.length === 0) throw refusalOf(refusals.sort((a, b) => b.size - a.size)[0]?.error, file.label);
  datasets[0].notices.push(...passedOver);
  return datasets.length > 1 ? datasets : [{ ...datasets[0], label: file.label, name: undefined }];
}

function startSurvey(sample: Row[], label: string, options: TableOptions): TableSurvey {
  const survey = new TableSurvey(sample, label, options);
  for (const row of sample) survey.add(row);
  return survey;
}

/** Says that the file itself was understood, so that nobody converts it in vain. */
function refusalOf(error: NoCoordinates | undefined, file: string): TilestageError {
  if (!error || error instanceof UnusableCoordinates) return error ?? nothingToRead(file);
  const problem = `${error.details.problem} The spreadsheet has no sheet with coordinates.`;
  return new NoCoordinates(error.code, { ...error.details, problem });
}

function nothingToRead(file: string): TilestageError {
  return new TilestageError("input", {
    file,
    problem: "The workbook has no visible sheet with columns and rows.",
    remedy: "Name a hidden sheet in `tables` (--table), or export the data again.",
  });
}
