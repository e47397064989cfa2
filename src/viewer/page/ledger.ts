import { sum } from "d3-array";
import { plural } from "../../core/figures.js";
import { listRows } from "../../core/summary/ledger.js";
import { describeMatch } from "../../core/summary/match.js";
import type { SourceLedger, Summary, ZoomSummary } from "../../core/summary/types.js";
import { h } from "../ui/dom.js";
import { type PlotLibrary, zoomCharts } from "./charts.js";
import { type Column, counted, formatBytes, inPages, table } from "./table.js";

/** What became of every row of every source. */
export function ledger({ sources, notices }: Summary): HTMLElement {
  const skips = ({ source, skipped, skippedParts = [] }: SourceLedger) =>
    Object.entries({ row: skipped, part: skippedParts }).flatMap(([noun, entries]) =>
      entries.map(
        ({ reason, count, rows }) => `${source}: ${plural(count, noun)} skipped, ${reason}${listRows(rows, count)}.`,
      ),
    );
  const remarks = [
    ...sources.flatMap((each) => {
      const told = (text: string) => `${each.source}: ${text}`;
      return [...describeMatch(each, Infinity).map(told), ...skips(each), ...each.notices.map(told)];
    }),
    ...notices,
  ];
  const columns: Column<SourceLedger>[] = [
    { title: "Source", cell: ({ source }) => h("code", {}, source) },
    { title: "Layer", cell: ({ layer }) => layer },
    { title: "Read as", cell: ({ format, crs }) => [format, crs].filter(Boolean).join(", ") },
    counted("Read", ({ read }) => read),
    counted("Kept", ({ kept }) => kept),
    counted("Skipped", ({ skipped }) => sum(skipped, ({ count }) => count)),
    counted("Repaired", ({ repaired }) => repaired),
    counted("Duplicates", ({ duplicates }) => duplicates),
  ];
  return h(
    "div",
    {},
    inPages(sources, 30, (rows) => table("Sources", rows, columns)),
    remarks.length > 0 && inPages(remarks, 20, (texts) => h("ul", {}, ...texts.map((text) => h("li", {}, text)))),
  );
}

/** Tile sizes, and what was thinned, at each zoom. */
export function tileSizes({ zooms }: Summary, Plot: PlotLibrary): HTMLElement {
  const ifAny = (title: string, key: keyof ZoomSummary) =>
    zooms.some((zoom) => zoom[key]) ? [counted<ZoomSummary>(title, (zoom) => zoom[key] ?? 0)] : [];
  return h(
    "div",
    {},
    zooms.length > 0 && h("div", { class: "charts" }, zoomCharts(Plot, zooms)),
    table<ZoomSummary>("Tiles by zoom", zooms, [
      { title: "Zoom", cell: ({ zoom }) => String(zoom) },
      counted("Tiles", ({ tiles }) => tiles),
      counted("Size", ({ bytes }) => bytes, formatBytes),
      counted("Largest", ({ largest }) => largest, formatBytes),
      counted("Thinned", ({ thinned }) => thinned),
      ...ifAny("Parts thinned", "thinnedParts"),
      ...ifAny("Clustered", "clustered"),
      counted("Specks", ({ specks }) => specks),
      ...ifAny("Holes filled", "filledHoles"),
      counted("Tiles reduced", ({ reducedTiles }) => reducedTiles),
    ]),
  );
}
