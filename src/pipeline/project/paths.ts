import { relative, sep } from "node:path";

/** With forward slashes, and empty for the folder itself. */
export function pathFrom(folder: string, path: string): string {
  return relative(folder, path).replaceAll(sep, "/");
}
