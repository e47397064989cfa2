import type { ReadOptions } from "./source.js";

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

/** For a format that has a place for the coordinate system: what to say when a file leaves it undefined. */
export function unstatedCrsNotices(stated: string | undefined, options: ReadOptions): string[] {
  if (stated || options.crs) return [];
  return [
    "The coordinate system is undefined, so the numbers were taken as longitude and latitude on WGS 84. " +
      "If they are anything else, name their system with --crs or the `crs` key. Local units have no place on a map.",
  ];
}
