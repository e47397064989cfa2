import { MAX_COLUMNS } from "../../../core/features/limits.js";
import { Malformed } from "../../../core/features/malformed.js";
import type { Cell } from "../table/cells.js";
import { type TableFormat, tableReader } from "../table/reader.js";
import type { Package } from "../xlsx/package.js";
import { type Sheet, sheetsFormat } from "../xlsx/reader.js";
import { attribute, childrenNamed, type XmlElement } from "../xml/parse.js";

const CONTENT = "content.xml";

export const format: TableFormat = sheetsFormat(listSheets);
export const reader = tableReader(format);

async function listSheets(zip: Package): Promise<Sheet[]> {
  const hiddenStyles = new Set<string | undefined>();
  const tables = new Set<XmlElement>();
  await zip.parse(CONTENT, {
    gather: ["table-properties", "table-row"],
    element(element, ancestors) {
      if (element.name === "table-row") tables.add(tableOf(ancestors)!);
      else if (attribute(element, "table:display") === "false")
        hiddenStyles.add(attribute(ancestors.at(-1), "style:name"));
    },
  });
  return Array.from(tables, (table): Sheet => {
    const name = attribute(table, "table:name") ?? "";
    return {
      name,
      hidden: hiddenStyles.has(attribute(table, "table:style-name")),
      read: (add) => readSheet(zip, name, add),
    };
  });
}

const tableOf = (ancestors: XmlElement[]) => ancestors.find(({ name }) => name === "table");
const repeatsOf = (element: XmlElement, of: string) => Number(attribute(element, `table:number-${of}-repeated`)) || 1;

function readSheet(zip: Package, name: string, add: Parameters<Sheet["read"]>[0]): Promise<void> {
  let line = 0;
  return zip.parse(CONTENT, {
    gather: ["table-row"],
    element(row, ancestors, weight) {
      if ((attribute(tableOf(ancestors), "table:name") ?? "") !== name) return;
      const cells: Cell[] = [];
      let end = 0;
      for (const element of row.children) {
        const cell = readCell(element);
        const start = end;
        end += repeatsOf(element, "columns");
        if (cell === "") continue;
        if (end > MAX_COLUMNS) throw new Malformed(`Row ${line + 1} has a cell past the last column of a sheet.`);
        while (cells.length < end) cells.push(cells.length < start ? "" : cell);
      }
      const repeats = repeatsOf(row, "rows");
      for (let at = 1; at <= repeats && cells.length > 0; at++)
        add({ line: line + at, cells }, weight + 4 * cells.length);
      line += repeats;
    },
  });
}

function readCell(cell: XmlElement): Cell {
  const valueOf = (prefix: string) => attribute(cell, `office:${prefix}value`);
  const shown = childrenNamed(cell, "p").map(textOf).join("\n").trim();
  if (attribute(cell, "calcext:value-type") === "error") return "";
  switch (attribute(cell, "office:value-type")) {
    case "float":
    case "percentage":
    case "currency": {
      const number = Number(valueOf(""));
      // A code that its format pads, such as 01067.
      if (/^0\d+$/.test(shown) && Number(shown) === number) return shown;
      return Number.isFinite(number) ? number : shown;
    }
    case "date":
      return valueOf("date-") ?? shown;
    case "boolean":
      return valueOf("boolean-") === "true";
    default:
      return shown || (valueOf("string-") ?? "");
  }
}

function textOf(element: XmlElement): string {
  const { name, text, children } = element;
  if (name === "s") return " ".repeat(Math.min(Math.abs(Number(attribute(element, "text:c"))) || 1, 1000));
  if (name === "tab" || name === "line-break") return name === "tab" ? "\t" : "\n";
  const pieces = children.map((child, at) => textOf(child) + text.slice(child.offset, children[at + 1]?.offset));
  return text.slice(0, children[0]?.offset) + pieces.join("");
}
