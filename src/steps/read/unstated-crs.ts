import type { ReadOptions } from "./source.js";

/** For a format that has a place for the coordinate system: what to say when a file leaves it undefined. */
export function unstatedCrsNotices(stated: string | undefined, options: ReadOptions): string[] {
  if (stated || options.crs) return [];
  return [
    "The coordinate system is undefined, so the numbers were taken as longitude and latitude on WGS 84. " +
      "If they are anything else, name their system with --crs or the `crs` key. Local units have no place on a map.",
  ];
}
