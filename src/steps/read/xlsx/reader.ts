import { TilestageError } from "../../../core/errors.js";
import { Allowance } from "../archives/unpacking.js";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import { chooseTables } from "../choose-tables.js";
import type { NamedFile } from "../files.js";
import { placeMalformed } from "../../../core/features/malformed.js";
import type { Dataset, Reader, ReadOptions } from "../source.js";
import { type Blocks, readSpill, Spill } from "../spill.js";
import { quote, type Row } from "../table/cells.js";
import { NoCoordinates, UnusableCoordinates } from "../table/no-coordinates.js";
import { tableOptions } from "../table/options.js";
import { SAMPLE_ROWS } from "../table/header.js";
import { type Layout, rowAdder } from "../table/layout.js";
import { TableSurvey } from "../table/survey.js";
import { openPackage, type Package } from "./package.js";
import { readSheet } from "./sheet.js";
import { readWorkbook, type Workbook } from "./workbook.js";

interface SheetPart {
  blocks: Blocks;
  layout: Layout;
}

export const reader: Reader<SheetPart> = {
  open: async (file, options, scratch) => surveyWorkbook(file, await tableOptions(options), scratch, true),

  *read(dataset, { blocks, layout }) {
    const builder = new BatchBuilder();
    const addRow = rowAdder(builder, layout);
    for (const row of readSpill<Row>(dataset.path, blocks)) {
      addRow(row);
      if (builder.full) yield builder.take();
    }
    if (!builder.empty) yield builder.take();
  },
};

/** The sheets that `tables` names; else the visible ones that hold a table, with coordinates if those are wanted. */
export async function surveyWorkbook(file: NamedFile, options: ReadOptions, scratch: string, wantsGeometry: boolean) {
  const zip = await openPackage(file, scratch);
  try {
    const workbook = await readWorkbook(zip);
    // Shared text and empty cells take no room in the file, so the rows are counted against the limit too.
    const allowance = new Allowance(file);
    const isChosen = Boolean(options.tables?.length);
    const datasets: Dataset<SheetPart>[] = [];
    const passedOver: string[] = [];
    const refusals: { error: NoCoordinates; rows: number }[] = [];
    for (const { name, part, hidden } of chooseTables(workbook.sheets, options.tables, file.label, passedOver)) {
      if (hidden && !isChosen) {
        passedOver.push(`The hidden sheet ${quote(name)} is not read. Name it in \`tables\` (--table) to read it.`);
        continue;
      }
      const label = workbook.sheets.length > 1 ? `${file.label}, sheet ${name}` : file.label;
      const sample: Row[] = [];
      try {
        const dataset = await surveySheet(
          { zip, workbook, part, label, sample, allowance },
          options,
          scratch,
          wantsGeometry,
        );
        if (dataset) datasets.push({ ...dataset, name });
      } catch (error) {
        if (isChosen || !(error instanceof NoCoordinates)) throw placeMalformed(error, label);
        refusals.push({ error, rows: sample.reduce((sum, { cells }) => sum + cells.length, 0) });
        const { problem, remedy } = error.details;
        passedOver.push(
          error instanceof UnusableCoordinates
            ? `The sheet ${quote(name)} is not read. ${problem} ${remedy}`
            : `The sheet ${quote(name)} has no coordinates, and is not read.`,
        );
      }
    }
    if (datasets.length === 0) throw refusals.sort((a, b) => b.rows - a.rows)[0]?.error ?? nothingToRead(file.label);
    datasets[0].notices.push(...passedOver);
    return datasets.length > 1 ? datasets : [{ ...datasets[0], label: file.label, name: undefined }];
  } catch (error) {
    throw placeMalformed(error, file.label);
  } finally {
    zip.close();
  }
}

async function surveySheet(
  sheet: { zip: Package; workbook: Workbook; part: string; label: string; sample: Row[]; allowance: Allowance },
  options: ReadOptions,
  scratch: string,
  wantsGeometry: boolean,
): Promise<Dataset<SheetPart> | undefined> {
  const { label, sample } = sheet;
  const spill = new Spill<Row>(scratch);
  let survey: TableSurvey | undefined;
  function startSurvey(): TableSurvey {
    const started = new TableSurvey(sample, { label, options, wantsGeometry });
    for (const row of sample) started.add(row);
    return started;
  }
  await readSheet(sheet.zip, sheet.workbook, sheet.part, (row, weight) => {
    sheet.allowance.spend(weight);
    spill.add(row, weight);
    if (survey) survey.add(row);
    else if (sample.push(row) === SAMPLE_ROWS) survey = startSurvey();
  });
  if (sample.length === 0) return undefined;
  const { layout, crs, notices } = (survey ?? startSurvey()).finish();
  const parts = spill.finish().map((blocks) => ({ blocks, layout }));
  return { format: "xlsx", path: spill.path, label, crs, parts, notices };
}

function nothingToRead(file: string): TilestageError {
  return new TilestageError("input", {
    file,
    problem: "The workbook has no visible sheet with columns and rows.",
    remedy: "Name a hidden sheet in `tables` (--table), or export the data again.",
  });
}
