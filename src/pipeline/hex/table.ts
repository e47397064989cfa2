import { TilestageError } from "../../core/errors.js";
import { formatCount, sum } from "../../core/figures.js";
import { suggest } from "../../core/suggest.js";
import type { Tallied } from "../../steps/hexagons/tally.js";
import { attributesOf, type CellTable } from "../../steps/hexagons/write.js";
import type { Entry } from "../cache/entry.js";

/** By resolution: the runs of all parts. */
export function runsOf(parts: Entry<Tallied>[], level: number) {
  return parts.flatMap(({ file, description }) => description.runs[level].map((run) => ({ file, ...run })));
}

/** Refuses an attribute that has no numbers. `place` is where in a config it was named. */
export function tableOf(
  parts: Entry<Tallied>[],
  resolutions: number[],
  asked: Pick<CellTable, "sum" | "mean">,
  notices: string[],
  place?: string,
): CellTable {
  const found = parts.map(({ description }) => description);
  for (const [at, name] of attributesOf(asked).entries()) {
    const [numbers, others] = (["numbers", "others"] as const).map((key) => sum(found.map((each) => each[key][at])));
    if (numbers > 0 && others > 0)
      notices.push(`${formatCount(others)} of the values of "${name}" are text, and were left out of the cells.`);
    if (numbers > 0) continue;
    const names = [...new Set(found.flatMap((each) => each.names))];
    const nearest = !names.includes(name) && suggest(name, names);
    throw new TilestageError("config", {
      place,
      problem:
        others > 0
          ? `The attribute "${name}" holds text, which cannot be added up.`
          : `No feature has a value for "${name}".`,
      remedy: nearest ? `Did you mean "${nearest}"?` : "Name an attribute of numbers.",
    });
  }
  return {
    sum: [...new Set(asked.sum)],
    mean: [...new Set(asked.mean)],
    hasLines: found.some((each) => each.hasLines),
    hasPolygons: found.some((each) => each.hasPolygons),
    levels: resolutions.map((resolution, level) => ({ resolution, runs: runsOf(parts, level) })),
  };
}
