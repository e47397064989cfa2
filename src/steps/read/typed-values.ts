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

/** A CRS by its EPSG code, else by its definition, else by another authority's code. */
export function statedCrs(
  authority: string,
  code: number | string,
  definition: string | undefined,
): string | undefined {
  const defined = definition?.trim() && !/^undefined$|^\w+\["Undefined/i.test(definition) ? definition : undefined;
  const id =
    (Number(code) > 0 || /^[a-z]/i.test(String(code))) && !/^(none|gdal|)$/i.test(authority)
      ? `${authority.toUpperCase()}:${code}`
      : undefined;
  // EPSG gives out no codes past 32767, though some programs file their own under its name.
  return id?.startsWith("EPSG:") && Number(code) < 32768 ? id : (defined ?? id);
}
