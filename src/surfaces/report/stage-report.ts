import { relative } from "node:path";
import { formatBytes, formatCount, plural, sum } from "../../core/figures.js";
import { listRows } from "../../core/summary/ledger.js";
import type { StagedSource, StageResult } from "../../pipeline/stage/result.js";
import { firstFew, harmless } from "./text.js";

const LONGEST_NOTICE = 600;

/** What a staging run did, for a terminal or a log. */
export function formatStageReport({ output, tiles, written, removed, bytes, sources, notices }: StageResult): string {
  const folder = harmless(relative(".", output) || ".", LONGEST_NOTICE);
  const kept = plural(sum(sources.map((source) => source.kept)), "feature");
  const what = /shard-\d+-of-\d+$/.test(output) ? "a share" : kept;
  const lines = [
    `Staged ${what} of ${plural(sources.length, "source")} in ${folder}: ${plural(tiles, "tile")}, ${formatBytes(bytes)}.`,
  ];
  if (written < tiles || removed > 0) {
    lines.push(
      `${formatCount(written)} written, ${formatCount(tiles - written)} unchanged, ${formatCount(removed)} removed.`,
    );
  }
  const duplicates = sum(sources.map((source) => source.duplicates));
  if (duplicates > 0) lines.push(`Found ${plural(duplicates, "duplicate")}.`);
  const warnings = [...notices, ...new Set(sources.flatMap((source) => source.notices))];
  lines.push(...firstFew(sources.flatMap(findingsOf), 12, "finding"));
  lines.push(...firstFew(warnings, 20, "warning").map((notice) => `Warning: ${harmless(notice, LONGEST_NOTICE)}`));
  if (sources.some(({ skipped }) => skipped.some(({ reason }) => reason === "geometry type not staged"))) {
    lines.push('To stage lines and points too, set "geometry_types": ["polygon", "line", "point"].');
  }
  return `${lines.join("\n")}\n`;
}

function findingsOf({ filename, skipped, partlyOutside, nonFiniteValues }: StagedSource): string[] {
  const findings = skipped.map(
    ({ reason, count, rows }) => `${formatCount(count)} left out: ${reason}${listRows(rows, count)}`,
  );
  if (partlyOutside > 0) findings.push(`${formatCount(partlyOutside)} partly outside the tile matrix set`);
  if (nonFiniteValues > 0) findings.push(`${plural(nonFiniteValues, "NaN or infinite value")} became null`);
  return findings.map((finding) => `${harmless(filename)}: ${finding}.`);
}
