import { TilestageError } from "../errors.js";

/** Levels of arrays, objects or geometry collections inside one another. */
export const MAX_NESTING = 200;

/** The columns of a table: as many as a spreadsheet can have. */
export const MAX_COLUMNS = 16_384;

/** The bytes of one feature as its file stores it. */
export const MAX_FEATURE_BYTES = 512 << 20;

/** `excess` says what there is too much of, as a sentence without its full stop. */
export function overLimit(file: string | undefined, excess: string, remedy: string, place?: string): TilestageError {
  return new TilestageError("limit", { file, place, problem: `${excess}, which is the limit.`, remedy });
}

export function tooDeep(file: string | undefined, place?: string): TilestageError {
  const excess = `Values are nested more than ${MAX_NESTING} levels deep`;
  return overLimit(file, excess, "Flatten or remove the nested value.", place);
}

export function featureTooLarge(file: string, place: string): TilestageError {
  const excess = `One feature takes more than ${MAX_FEATURE_BYTES >> 20} MiB`;
  return overLimit(file, excess, "Split it into several features, or simplify it.", place);
}
