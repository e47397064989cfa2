import { zip } from "./zip.js";

const FORMATS = ["General", "dd\\.mm\\.yyyy", "yyyy-mm-dd hh:mm", "00000", "[h]:mm", '0.0 "days"', "[Red]0.00"];

/** A cell is text, a number, null for none, or `[attributes, content]`. A sheet whose name starts with _ is hidden. */
export function workbook(sheets, { from1904 = false, shared = "", lie } = {}) {
  function cell(value, column, row) {
    if (value === null) return "";
    const [attributes, content] = Array.isArray(value)
      ? value
      : typeof value === "number"
        ? ["", `<v>${value}</v>`]
        : ['t="inlineStr"', `<is><t>${value}</t></is>`];
    return `<c r="${String.fromCharCode(65 + column)}${row}" ${attributes}>${content}</c>`;
  }
  const each = (items, write) => items.map(write).join("");
  const names = Object.keys(sheets);
  const files = {
    "xl/workbook.xml": `<workbook><workbookPr date1904="${from1904}"/><sheets>${each(names, (name, n) => `<sheet name="${name}" state="${name[0] === "_" ? "hidden" : "visible"}" r:id="r${n}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each(names, (_, n) => `<Relationship Id="r${n}" Type="a/worksheet" Target="/xl/s${n}.xml"/>`)}</Relationships>`,
    "xl/sharedStrings.xml": `<sst><si><r><t>東</t></r><r><t>京_x000D_\n&amp;</t></r><rPh><t>トウ</t></rPh></si><si><t>${shared}</t></si></sst>`,
    "xl/styles.xml": `<styleSheet><numFmts>${each(FORMATS, (code, n) => `<numFmt numFmtId="${200 + n}" formatCode='${code}'/>`)}</numFmts><cellXfs>${each(FORMATS, (_, n) => `<xf numFmtId="${200 + n}"/>`)}<xf numFmtId="14"/></cellXfs></styleSheet>`,
  };
  names.forEach((name, n) => {
    const rows = each(
      sheets[name],
      (cells, at) => `<row r="${at + 1}">${each(cells, (value, column) => cell(value, column, at + 1))}</row>`,
    );
    files[`xl/s${n}.xml`] = `<worksheet><sheetData>${rows}</sheetData></worksheet>`;
  });
  return zip(files, lie);
}
