import { relative } from "node:path";
import { plural } from "../../core/figures.js";
import type { HexResult } from "../../pipeline/hex/summarize.js";
import { firstFew, harmless } from "./text.js";

const LONGEST_NOTICE = 600;

export function formatHexReport({ output, features, duplicates, resolutions, notices }: HexResult): string {
  const cells = resolutions.map(({ resolution, cells }) => `${plural(cells, "cell")} of resolution ${resolution}`);
  const lines = [
    `Counted ${plural(features, "feature")} in ${harmless(relative(".", output), LONGEST_NOTICE)}: ${cells.join(", ")}.`,
    ...(duplicates > 0 ? [`Left out ${plural(duplicates, "flagged duplicate")}.`] : []),
    ...firstFew(notices, 20, "warning").map((notice) => `Warning: ${harmless(notice, LONGEST_NOTICE)}`),
  ];
  return `${lines.join("\n")}\n`;
}
