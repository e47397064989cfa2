import { realpathSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { unreadable } from "./files.js";
import { groupBy } from "./group-by.js";
import { isClutter } from "./names.js";

/** The path itself if it exists, so that brackets and parentheses in a name are not taken for a glob. */
export function literalPath(pattern: string, root: string): string | undefined {
  return [pattern, pattern.replaceAll("\\", "/")].map((path) => resolve(root, path)).find((path) => statOf(path));
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

export function statOf(path: string) {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The files that match a pattern as the user wrote it. */
export function expand(pattern: string, root: string): Promise<string[]> {
  // A backslash separates folders, unless it escapes a bracket in a pattern that has forward slashes.
  const steps = pattern.split(pattern.includes("/") ? /\/|\\(?![()[\]{}!])/ : /\\/);
  // Folders that exist are taken as they are spelled.
  for (let fixed = steps.length - 1; fixed > 0; fixed--) {
    const folder = resolve(root, `${steps.slice(0, fixed).join("/")}/`);
    if (isFolder(folder)) return glob(steps.slice(fixed).join("/") || "**", folder, pattern);
  }
  return glob(steps.join("/") || "**", root, pattern);
}

/** Files in code-unit order, which no locale changes. Broken links are among them, so that they are reported. */
export async function glob(pattern: string, cwd: string, label: string): Promise<string[]> {
  const { default: fastGlob } = await import("fast-glob");
  try {
    const names = await fastGlob(pattern, { cwd, onlyFiles: false, markDirectories: true, ignore: ["**/.*/**"] });
    const files = names.filter((name) => !name.endsWith("/")).sort();
    // Links can lead to one folder by many paths, or round in a circle. The shortest path counts.
    const folders = [...new Set(files.map(dirname))].sort((a, b) => a.length - b.length);
    const spellings = groupBy(folders, (folder) => realpathSync(resolve(cwd, folder)));
    const shortest = new Set(Array.from(spellings.values(), ([first]) => first));
    return files.filter((name) => shortest.has(dirname(name)) && !isClutter(name)).map((name) => resolve(cwd, name));
  } catch (error) {
    throw unreadable(label, error);
  }
}
