import { quoteAll } from "./table/cells.js";

/** The shortest decimal that names a 32-bit float: 0.1, not 0.10000000149011612. */
export function fromFloat32(value: number): number {
  if (Number.isInteger(value) || Math.fround(value) !== value) return value;
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

/** Whether a number cannot hold this integer. One such value makes its whole column exact text. */
export const isUnsafe = (value: unknown) => typeof value === "bigint" && !Number.isSafeInteger(Number(value));

export function leftOutNotices(names: string[]): string[] {
  return names.length > 0 ? [`Columns of binary data or further geometries are left out: ${quoteAll(names)}.`] : [];
}
