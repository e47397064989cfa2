/**
 * - `input`: a source cannot be read as it is
 * - `crs`: a coordinate system is missing, unknown or does not fit the numbers
 * - `config`: an option or flag is wrong
 * - `limit`: the job passes a stated limit
 * - `output`: a result cannot be written
 * - `worker`: a worker thread died
 */
export type ErrorCode = "input" | "crs" | "config" | "limit" | "output" | "worker";

export interface ErrorDetails {
  /** The file as the user knows it. */
  file?: string;
  /** Where in the file or config: "line 12", "record 7", "layers.roads.maxZoom". */
  place?: string;
  /** What is wrong, as a sentence. */
  problem: string;
  /** What to do about it, as a sentence. */
  remedy?: string;
}

/** A fault that the user can mend. Its message is complete, so surfaces print it without a stack. */
export class TilestageError extends Error {
  override readonly name = "TilestageError";
  readonly code: ErrorCode;
  readonly details: ErrorDetails;

  constructor(code: ErrorCode, details: ErrorDetails) {
    const where = [details.file, details.place].filter(Boolean).join(", ");
    super([where && `${where}:`, details.problem, details.remedy].filter(Boolean).join(" "));
    this.code = code;
    this.details = details;
  }
}

const FILE_REMEDIES: Record<string, [problem: string, remedy: string]> = {
  ENOSPC: ["The disk is full.", "Free some space, or put the output and the cache on another disk."],
  EDQUOT: ["The disk quota is used up.", "Free some space, or put the output and the cache on another disk."],
  EFBIG: ["The file is larger than this disk allows.", "Put the output and the cache on another disk."],
  EACCES: ["Permission was denied.", "Check the permissions of the file and its folder."],
  EPERM: ["Permission was denied.", "Check the permissions, and that no other program has the file open."],
  EROFS: ["The disk is read-only.", "Put the output and the cache in a folder that can be written."],
  EISDIR: ["This is a folder, where a file is needed.", "Name a file."],
  ENOTDIR: ["Part of this path is a file, where a folder is needed.", "Check the path."],
};

/** Words the file system's failures for users; any other error comes back as it is. */
export function explainSystemError(error: unknown): unknown {
  if (!(error instanceof Error) || error instanceof TilestageError) return error;
  const { code = "", path } = error as NodeJS.ErrnoException;
  if (!Object.hasOwn(FILE_REMEDIES, code)) return error;
  const [problem, remedy] = FILE_REMEDIES[code];
  return new TilestageError("output", { file: path, problem, remedy });
}

/** Has the errors of some work name the file, if they name none. */
export function naming<Result>(file: string, work: Promise<Result>): Promise<Result> {
  return work.catch((error) => {
    throw error instanceof TilestageError
      ? new TilestageError(error.code, { ...error.details, file: error.details.file ?? file })
      : error;
  });
}
