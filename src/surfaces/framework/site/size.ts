import glob from "fast-glob";
import { TilestageError } from "../../../core/errors.js";
import { formatBytes, sum } from "../../../core/figures.js";
import type { Summary } from "../../../core/summary/types.js";

/** What GitHub Pages allows. */
const PAGES_LIMIT = 1e9;
const WARNING_SHARE = 0.8;
/** What is left of an archive after a cut is only an estimate, so advice aims at this share of the room for it. */
const ESTIMATE_MARGIN = 0.75;

export interface SiteSize {
  bytes: number;
  /** Set when the site is near its limit. */
  warning?: string;
}

export function filesIn(folder: string): { path: string; name: string; bytes: number }[] {
  const entries = glob.sync("**", { cwd: folder, dot: true, stats: true });
  return entries.map(({ path, name, stats }) => ({ path, name, bytes: stats!.size }));
}

/** The bytes by which a site is past the size that gets a warning. */
export const excessOf = (folder: string, limit: number) =>
  sum(filesIn(folder).map(({ bytes }) => bytes)) - WARNING_SHARE * limit + 1;

/** Measures a built site, and fails if it is over the limit. */
export function checkSize(folder: string, summaries: Summary[], limit: number): SiteSize {
  const files = filesIn(folder);
  const bytes = sum(files.map((file) => file.bytes));
  if (bytes < WARNING_SHARE * limit) return { bytes };

  const allowance = `the ${formatBytes(limit)} ${limit === PAGES_LIMIT ? "that GitHub Pages allows" : "of --max-size"}`;
  const largest = files.sort((a, b) => b.bytes - a.bytes).slice(0, 3);
  const advice = [
    `The largest files are ${largest.map((file) => `${file.name} (${formatBytes(file.bytes)})`).join(", ")}.`,
    ...whatToCut(summaries, bytes - (bytes > limit ? limit : WARNING_SHARE * limit)),
  ].join("\n  ");
  if (bytes <= limit) return { bytes, warning: `The site is ${formatBytes(bytes)}, near ${allowance}.\n  ${advice}` };
  throw new TilestageError("limit", {
    problem: `The site would be ${formatBytes(bytes)}, over ${allowance}.\n `,
    remedy: `${advice}\n  On a host that allows more, build with a larger --max-size.`,
  });
}

/** Framework reads each file whole, which Node refuses past 2 GiB. */
export function archiveTooLarge(summaries: Summary[]): TilestageError {
  const excess = sum(summaries.map(({ bytes }) => bytes)) - PAGES_LIMIT;
  const advice = [...whatToCut(summaries, excess), "Or make the archive with `tilestage tile`, and host it elsewhere."];
  return new TilestageError("limit", {
    problem: "The site has a file of over 2 GiB, which is more than Framework can build and GitHub Pages allows.\n ",
    remedy: advice.join("\n  "),
  });
}

function whatToCut(summaries: Summary[], excess: number): string[] {
  return summaries.flatMap((summary) => [
    ...zoomToCut(summary, excess),
    ...(summary.rasters ?? [])
      .filter(({ path }) => path)
      .map(
        ({ name, maxZoom, bytes }) =>
          `\`maxZoom: ${maxZoom - 1}\` for the raster "${name}" would save about ${formatBytes(0.7 * bytes)}.`,
      ),
    ...(summary.downloads ?? []).map(
      ({ layer, bytes }) => `Without the staged downloads of "${layer}" it would be ${formatBytes(bytes)} smaller.`,
    ),
    "Leave out attributes that the map does not need, with `keep` or `drop`, or the table with `rows: false`.",
  ]);
}

/** The deepest last zoom that saves enough, if any does. */
function zoomToCut({ zooms, bytes }: Summary, excess: number): string[] {
  // Identical tiles are stored once, so the zooms add up to more than the archive.
  const scale = Math.min(1, bytes / sum(zooms.map((zoom) => zoom.bytes)));
  let saved = 0;
  for (let i = zooms.length - 1; i > 0; i--) {
    saved += scale * zooms[i].bytes;
    if (bytes - saved <= ESTIMATE_MARGIN * (bytes - excess))
      return [`\`maxZoom: ${zooms[i - 1].zoom}\` in the config would save about ${formatBytes(saved)}.`];
  }
  return [];
}
