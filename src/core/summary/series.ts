// What tiles hold for a matched table, besides the attributes that the summary lists.

/** The attribute that has a series' value at one step. */
export const stepAttribute = (name: string, step: string) => `${name}@${step}`;

/** True on a built-in boundary that the table has no row for. */
export const NO_ROW = "no_row";

/** Distinct steps, in order of time. A year may have any number of digits. */
export function sortSteps(steps: Iterable<string>): string[] {
  return [...new Set(steps)].sort((a, b) => parseInt(a) - parseInt(b) || (a < b ? -1 : 1));
}
