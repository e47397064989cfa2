import { MAX_COLUMNS } from "../../../core/features/limits.js";
import { Malformed } from "../../../core/features/malformed.js";
import type { Cell, Row } from "../table/cells.js";
import { attribute, child, type XmlElement } from "../xml/parse.js";
import { applyFormat } from "./formats.js";
import { richText, type Workbook } from "./workbook.js";

/** Calls `add` with each row of a sheet that is not blank, and its rough size. */
export function readSheet(workbook: Workbook, part: string, add: (row: Row, weight: number) => void) {
  let line = 0;
  return workbook.zip.parse(part, {
    gather: ["row"],
    element(row, ancestors) {
      if (ancestors.at(-1)?.name !== "sheetData") return;
      line = Math.max(line + 1, Number(attribute(row, "r")) || 0);
      const cells: Cell[] = [];
      let [column, weight] = [-1, 0];
      for (const element of row.children) {
        if (element.name !== "c") continue;
        column = columnOf(element.attributes.r) ?? column + 1;
        if (column >= MAX_COLUMNS) throw new Malformed(`Row ${line} has a cell past the last column of a sheet.`);
        const cell = readCell(element, workbook, line);
        if (cell === "") continue;
        while (cells.length < column) cells.push("");
        cells[column] = cell;
        if (typeof cell === "string") weight += cell.length;
      }
      if (cells.length > 0) add({ line, cells }, weight + 4 * cells.length);
    },
  });
}

/** 0 for A1, 27 for AB1. */
function columnOf(reference = ""): number | undefined {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = 26 * column + (reference.charCodeAt(at) & 31);
  return column > 0 ? column - 1 : undefined;
}

function readCell(cell: XmlElement, workbook: Workbook, line: number): Cell {
  const { t: type = "n", s: style = 0 } = cell.attributes;
  if (type === "inlineStr") return richText(child(cell, "is"));
  const text = child(cell, "v")?.text.trim() ?? "";
  if (text === "" || type === "e") return "";
  if (type === "b") return text === "1" || text === "true";
  if (type === "s") {
    const shared = workbook.strings[Number(text)];
    if (shared === undefined) throw new Malformed(`Row ${line} refers to text that the workbook does not hold.`);
    return shared;
  }
  const number = type === "n" ? Number(text) : NaN;
  if (!Number.isFinite(number) || (!Number.isSafeInteger(number) && /^-?\d+$/.test(text))) return text;
  return applyFormat(number, workbook.formats[Number(style)], workbook.from1904);
}
