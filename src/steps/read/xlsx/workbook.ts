import { posix } from "node:path";
import { attribute, child, type XmlElement } from "../xml/parse.js";
import { type CellFormat, readFormat } from "./formats.js";
import type { Package } from "./package.js";

export interface Workbook {
  zip: Package;
  sheets: { name: string; part: string; hidden: boolean }[];
  strings: string[];
  /** By style number. */
  formats: CellFormat[];
  /** Whether dates count from 1904, as in old Mac workbooks. */
  from1904: boolean;
}

export async function readWorkbook(zip: Package): Promise<Workbook> {
  const top = await readRelations(zip, "");
  const main = top.find(({ type }) => type === "officeDocument")?.part ?? "xl/workbook.xml";
  const relations = await readRelations(zip, main);
  const workbook: Workbook = { zip, sheets: [], strings: [], formats: [], from1904: false };
  await zip.parse(main, {
    gather: ["sheet", "workbookPr"],
    element(element) {
      if (element.name === "workbookPr") workbook.from1904 ||= /^(1|true)$/.test(attribute(element, "date1904") ?? "");
      const id = Object.entries(element.attributes).find(([name]) => name.endsWith(":id"))?.[1];
      const relation = relations.find((one) => one.id === id && one.type === "worksheet");
      const hidden = /hidden/i.test(attribute(element, "state") ?? "");
      if (relation) workbook.sheets.push({ name: attribute(element, "name") ?? "", part: relation.part, hidden });
    },
  });
  const partOf = (type: string) =>
    [relations.find((one) => one.type === type)?.part, `xl/${type}.xml`].find((part) => part && zip.has(part));
  const [strings, styles] = [partOf("sharedStrings"), partOf("styles")];
  if (strings) await zip.parse(strings, { gather: ["si"], element: (item) => workbook.strings.push(richText(item)) });
  if (styles) workbook.formats = await readFormats(zip, styles);
  return workbook;
}

async function readRelations(zip: Package, part: string) {
  const folder = posix.dirname(part);
  const listing = posix.join(folder, "_rels", `${posix.basename(part)}.rels`);
  const relations: { id?: string; type: string; part: string }[] = [];
  if (!zip.has(listing)) return relations;
  await zip.parse(listing, {
    gather: ["Relationship"],
    element(element) {
      const target = attribute(element, "Target") ?? "";
      relations.push({
        id: attribute(element, "Id"),
        type: posix.basename(attribute(element, "Type") ?? ""),
        part: target.startsWith("/") ? target.slice(1) : posix.join(folder, target),
      });
    },
  });
  return relations;
}

async function readFormats(zip: Package, part: string): Promise<CellFormat[]> {
  const codes = new Map<number, string | undefined>();
  const ids: number[] = [];
  await zip.parse(part, {
    gather: ["numFmt", "xf"],
    element(element, ancestors) {
      const [id, list] = [Number(attribute(element, "numFmtId")), ancestors.at(-1)?.name];
      if (list === "numFmts") codes.set(id, attribute(element, "formatCode"));
      else if (list === "cellXfs") ids.push(id);
    },
  });
  return ids.map((id) => readFormat(id, codes.get(id)));
}

/** The text of a string's runs, without its phonetic guides. Control characters are written like _x000D_. */
export function richText(item: XmlElement | undefined): string {
  let text = "";
  for (const run of item?.children ?? []) {
    if (run.name === "t") text += run.text;
    else if (run.name === "r") text += child(run, "t")?.text ?? "";
  }
  if (!text.includes("_x")) return text.trim();
  const unescaped = text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(parseInt(code, 16)));
  return unescaped.replace(/\r\n?/g, "\n").trim();
}
