import { existsSync, mkdtempSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import type { Summary } from "../../../core/summary/types.js";
import { defaultCacheDir } from "../../../pipeline/cache/workspace.js";
import { tileProject } from "../../../pipeline/project/tile-project.js";
import { discard } from "../../../steps/archive/busy-files.js";
import { replaceFile } from "../../../steps/archive/replace.js";
import { formatChangesMarkdown } from "../../report/changes.js";
import { code } from "../../report/text.js";

/**
 * Tiles another checkout of the project, and says in Markdown how this one's data differs from it.
 * Draws before.png in `pictures`.
 */
export async function compareWith(
  checkout: string,
  summary: Summary,
  pictures: string | undefined,
  signal: AbortSignal,
): Promise<string> {
  if (!existsSync(checkout))
    throw new TilestageError("config", { file: checkout, problem: "There is no such folder to compare with." });
  const folder = mkdtempSync(join(tmpdir(), "tilestage-compare-"));
  try {
    // With this project's cache, only what differs is tiled again.
    const cache = defaultCacheDir(process.cwd());
    const outcome = await tileProject({ root: resolve(checkout), folder, cache, signal });
    if (
      "result" in outcome &&
      pictures &&
      (outcome.result.summary.layers.length > 0 || outcome.result.summary.rasters)
    ) {
      const { pictureOf, subjectOf } = await import("./pictures.js");
      // Whatever keeps it from being drawn has been said of the picture after.
      const picture = await pictureOf(subjectOf(outcome.result, resolve(checkout)), signal, []);
      if (picture) await replaceFile(join(pictures, "before.png"), (temporary) => writeFile(temporary, picture.png));
    }
    if ("result" in outcome) return formatChangesMarkdown(outcome.result.summary, summary);
    if (!(outcome.error instanceof TilestageError)) throw outcome.error;
    // The change under review may be the one that mends it.
    const reason = `The earlier data cannot be tiled, so every layer counts as new: ${code(outcome.error.message, 500)}`;
    return `${formatChangesMarkdown(undefined, summary)}\n${reason}\n`;
  } finally {
    discard(folder);
  }
}
