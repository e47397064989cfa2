import { namesCode, namesCount, namesMeasure, namesPosition, namesYear } from "../../../core/summary/look/roles.js";
import type { Groups } from "./repeats.js";
import type { TableColumn } from "./rows.js";

export const METHOD_NAMES = {
  sum: "the sum",
  "sum unless copies": "the sum, without copies,",
  mean: "the mean",
  min: "the least",
  max: "the greatest",
};

/** How the cells of several rows become one. `same` keeps a value only where they all have it. */
export type Method = keyof typeof METHOD_NAMES | "same";

export function methodFor({ name, labels, isWhole, cells }: TableColumn, addsUp: boolean): Method {
  // A column with no name is the row numbers that pandas and R write.
  const isLabel = namesCode(name) || namesPosition(name) || namesYear(name) || /^(field_1|Unnamed: 0)$/.test(name);
  if (labels || isLabel || (isWhole && !namesCount(name) && cells.every((cell) => !(cell < 1900 || cell > 2100))))
    return "same";
  return addsUp && namesCount(name) && !namesMeasure(name) && !name.includes("%") ? "sum" : "mean";
}

/** One cell for each group, and how many groups had rows that differ. */
export function combine({ cells }: TableColumn, { of, count }: Groups, method: Method) {
  const combined = new Float64Array(count).fill(NaN);
  const [firsts, counts, differs] = [new Float64Array(count), new Uint32Array(count), new Uint8Array(count)];
  for (let row = 0; row < of.length; row++) {
    const [group, cell] = [of[row], cells[row]];
    if (group < 0 || Number.isNaN(cell)) continue;
    if (counts[group]++ === 0) {
      combined[group] = firsts[group] = cell;
      continue;
    }
    if (cell !== firsts[group]) differs[group] = 1;
    if (method === "min" || method === "max") combined[group] = Math[method](combined[group], cell);
    else if (method !== "same") combined[group] += cell;
  }
  for (let group = 0; group < count; group++) {
    if (counts[group] < 2) continue;
    if (method === "same" && differs[group]) combined[group] = NaN;
    if (method === "sum unless copies" && !differs[group]) combined[group] = firsts[group];
    // Adding leaves noise in the last digits, and a mean has more of them than its parts deserve.
    if (method.startsWith("sum") && !Number.isInteger(combined[group]))
      combined[group] = +combined[group].toPrecision(14);
    if (method === "mean") combined[group] = differs[group] ? rounded(combined[group] / counts[group]) : firsts[group];
  }
  return { cells: combined, differing: differs.reduce((sum, each) => sum + each, 0) };
}

const rounded = (mean: number) => (Math.abs(mean) >= 1e6 ? Math.round(mean) : +mean.toPrecision(6));
