// Times in a table's cells and headers, as the steps of a series: texts such as 2019, 2019-Q2 and 2019-06 that sort.
import type { Value } from "../../../core/features/batch.js";
import { groupBy } from "../../read/group-by.js";
import { parseDate } from "../../read/table/dates.js";
import type { TableColumn } from "./rows.js";

const PERIOD = /^(1\d{3}|2[0-2]\d\d)(?:-?(Q[1-4]|S[12]|W\d\d)|(?:-|-?M)(0[1-9]|1[0-2])|([-–/](?:\d\d){1,2}))?$/;
const IN_HEADER = /^(.*?)(?<!\d)((?:1[5-9]|2[01])\d\d(?:-?Q[1-4]|(?:-|M)\d\d|[-–/](?:\d\d){1,2})?)(?!\d)(.*)$/;

/** The step that a cell names. `isYear` lets it be any whole number, as the years of long histories are. */
export function stepOf(value: Value, isYear: boolean): string | undefined {
  const text = String(value);
  if (/^\d{4}-\d\d-\d\d/.test(text)) return text.slice(0, 10);
  if (typeof value === "number") return (isYear ? value <= 2300 : value >= 1800 && value <= 2100) ? text : undefined;
  const [, year, part, month, span = ""] = PERIOD.exec(text) ?? [];
  return year && [year + span, part ?? month].filter(Boolean).join("-");
}

/** Columns that hold one measure, each at another step. */
export interface Spread {
  /** What their headers share, which may be nothing. */
  name: string;
  columns: Map<string, TableColumn>;
}

/** Finds runs of columns such as 2019, 2020, 2021 or pop_2000, pop_2010, pop_2020. */
export function findSpreads(columns: TableColumn[]): Spread[] {
  const dates = datesIn(columns.map(({ name }) => name));
  const dated = columns.flatMap((column, at) => {
    if (dates[at]) return { column, step: dates[at], name: "" };
    // The World Bank writes "2019 [YR2019]", R writes X2019, and the FAO Y2019.
    const [, before, period = "", after] =
      IN_HEADER.exec(column.name.replace(/ \[YR\d+\]$|^(YR|[XYF])(?=\d)/, "")) ?? [];
    const step = stepOf(period, false);
    if (!step) return [];
    const words = [before.replace(/[\s_.,:([-]+$/, ""), after.replace(/^[\s_.,:)\]-]+/, "")];
    return { column, step, name: words.filter(Boolean).join(" ") };
  });
  return [...groupBy(dated, ({ name }) => name)].flatMap(([name, all]) => {
    const holdsNumbers = all.some(({ column }) => column.hasNumbers);
    // Among numbers, a column of nothing but marks for gaps is an empty one.
    const alike = all.filter(({ column }) => !holdsNumbers || !column.labels?.some((text) => /\d/.test(String(text))));
    const byStep = new Map(alike.map(({ step, column }) => [step, column]));
    return byStep.size >= (name ? 3 : 2) && byStep.size === alike.length ? { name, columns: byStep } : [];
  });
}

/** The headers that are dates, where all of those fit one order of day and month and not the other. */
function datesIn(headers: string[]): (string | undefined)[] {
  const inFull = headers.map((header) => header.replace(/^(\d\d?([-/.])\d\d?\2)(\d\d)$/, "$120$3"));
  const [byDay, byMonth] = (["day", "month"] as const).map((order) =>
    inFull.map((header) => parseDate(header, order)?.slice(0, 10)),
  );
  const [days, months] = [byDay, byMonth].map((dates) => dates.filter(Boolean).length);
  return days > months
    ? byDay
    : months > days
      ? byMonth
      : byDay.map((date, at) => (date === byMonth[at] ? date : undefined));
}
