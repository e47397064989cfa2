import { TilestageError } from "../../core/errors.js";
import { quoteAll } from "./table/cells.js";

/** The tables that `wanted` names, in any letter case; all if it is absent. */
export function chooseTables<Table extends { name: string }>(
  tables: Table[],
  wanted: string[] | undefined,
  file: string,
  notices: string[],
  holder = "file",
): Table[] {
  if (!wanted?.length) return tables;
  const matches = (name: string) => tables.filter((table) => table.name.toLowerCase() === name.toLowerCase());
  const absent = wanted.filter((name) => matches(name).length === 0);
  const problem = `There is no table ${quoteAll(absent)}. The ${holder} has ${quoteAll(tables.map(({ name }) => name))}.`;
  if (absent.length < wanted.length) {
    // The rest may be in another of the layer's sources.
    if (absent.length > 0) notices.push(problem);
    return [...new Set(wanted.flatMap(matches))];
  }
  throw new TilestageError("config", {
    file,
    problem,
    remedy: "Set `tables` (--table) to some of those.",
  });
}
