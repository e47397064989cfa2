import { TilestageError } from "../errors.js";

/** Levels of arrays, objects or geometry collections inside one another. */
export const MAX_NESTING = 200;

/** The bytes of one feature as its file stores it. */
export const MAX_FEATURE_BYTES = 512 << 20;

/** The columns of a table: as many as a spreadsheet can have. */
export const MAX_COLUMNS = 16_384;

/** A TopoJSON file is one graph, so it is read whole. */
export const MAX_TOPOLOGY_BYTES = 256 << 20;

/** An archive may unpack to this many times its size, or to `FREE_EXPANSION_BYTES` if that is more. */
export const MAX_EXPANSION = 200;
export const FREE_EXPANSION_BYTES = 256 << 20;

/** Levels of archives inside one another. */
export const MAX_ARCHIVE_DEPTH = 3;
export const MAX_ARCHIVE_MEMBERS = 100_000;

/** The bytes that an archive of this size may unpack to. */
export function expansionLimit(packedBytes: number): number {
  return Math.max(FREE_EXPANSION_BYTES, MAX_EXPANSION * packedBytes);
}

export function tooDeep(file: string | undefined, place?: string): TilestageError {
  return new TilestageError("limit", {
    file,
    place,
    problem: `Values are nested more than ${MAX_NESTING} levels deep, which is the limit.`,
    remedy: "Flatten or remove the nested value.",
  });
}

export function featureTooLarge(file: string, place?: string): TilestageError {
  return new TilestageError("limit", {
    file,
    place,
    problem: `One feature takes more than ${MAX_FEATURE_BYTES >> 20} MiB, which is the limit.`,
    remedy: "Split it into several features, or simplify it.",
  });
}

export function expandsTooFar(file: string): TilestageError {
  return new TilestageError("limit", {
    file,
    problem: `This archive unpacks to more than ${FREE_EXPANSION_BYTES >> 20} MiB and ${MAX_EXPANSION} times its own size, which is the limit.`,
    remedy: "If you trust it, unpack it yourself and use the files inside.",
  });
}

export function tooManyColumns(file: string): TilestageError {
  return new TilestageError("limit", {
    file,
    problem: `The features have more than ${MAX_COLUMNS} different attribute names, which is the limit.`,
    remedy: "Put what varies in the values, not in the names.",
  });
}
