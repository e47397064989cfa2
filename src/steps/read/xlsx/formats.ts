import type { Cell } from "../table/cells.js";

/** What a number format makes of a number: a date or time, a code padded like 00000, or still a number. */
export type CellFormat =
  { kind: "date"; showsTime: boolean } | { kind: "time" } | { kind: "code"; pattern: string } | undefined;

const DAY = 86_400_000;

/** `id` is a built-in format's number, unless the workbook gives it a `code`. */
export function readFormat(id: number, code: string | undefined): CellFormat {
  if (code === undefined) {
    if ((id >= 18 && id <= 21) || (id >= 45 && id <= 47) || id === 32 || id === 33) return { kind: "time" };
    const isDate = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
    return isDate ? { kind: "date", showsTime: id === 22 } : undefined;
  }
  const first = code.slice(0, 255).split(";")[0];
  const pattern = first.replace(/[\\"]/g, "");
  if (/^00+([- ]0+)*$/.test(pattern)) return { kind: "code", pattern };
  const letters = first.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard/gi, "");
  const showsTime = /[hs]/i.test(letters);
  if (/[yd]/i.test(letters) || (!showsTime && /m/i.test(letters) && !/[0#]/.test(letters)))
    return { kind: "date", showsTime };
  return showsTime && !/#|^0/.test(letters) ? { kind: "time" } : undefined;
}

/** A number cell as its format shows it. */
export function applyFormat(number: number, format: CellFormat, from1904: boolean): Cell {
  if (!format || number < 0) return number;
  if (format.kind === "code") {
    if (!Number.isSafeInteger(number)) return number;
    const places = format.pattern.replace(/[- ]/g, "").length;
    const digits = [...String(number).padStart(places, "0")];
    return digits.splice(0, digits.length - places).join("") + format.pattern.replace(/0/g, () => digits.shift() ?? "");
  }
  if (number >= 2_958_466) return number;
  const time = Math.round(number * DAY);
  if (format.kind === "time" && number < 366) {
    return String(Math.floor(time / 3_600_000)).padStart(2, "0") + new Date(time).toISOString().slice(13, 19);
  }
  // Spreadsheets count a 29 February 1900 that never was.
  const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, number < 60 ? 31 : 30);
  const text = new Date(epoch + time).toISOString();
  return format.kind === "date" && !format.showsTime && time % DAY === 0
    ? text.slice(0, 10)
    : text.replace(/(\.000)?Z$/, "");
}
