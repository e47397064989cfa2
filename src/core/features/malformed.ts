import { TilestageError } from "../errors.js";

/** A parser's complaint, as a sentence. The reader that called it knows the file and the place. */
export class Malformed extends Error {}

/** Words a `Malformed` for users; any other error comes back as it is. */
export function placeMalformed(error: unknown, file: string, place?: string): unknown {
  if (!(error instanceof Malformed)) return error;
  const remedy = "The file is damaged: download or export it again.";
  return new TilestageError("input", { file, place, problem: error.message, remedy });
}
