import { sum } from "d3-array";
import { listRows } from "../../core/summary/ledger.js";
import type { SourceLedger, Summary, ZoomSummary } from "../../core/summary/types.js";
import { countOf, formatNumber } from "../text.js";
import { h } from "../ui/dom.js";
import { type PlotLibrary, zoomChart } from "./charts.js";
import { type Column, formatBytes, inPages, table } from "./table.js";

function counted<Row>(title: string, count: (row: Row) => number): Column<Row> {
  return { title, numeric: true, cell: (row) => formatNumber(count(row)) };
}

/** What became of every row of every source. */
export function ledger({ sources, notices }: Summary): HTMLElement {
  const skips = ({ source, skipped, skippedParts = [] }: SourceLedger) =>
    Object.entries({ row: skipped, part: skippedParts }).flatMap(([noun, entries]) =>
      entries.map(
        ({ reason, count, rows }) => `${source}: ${countOf(count, noun)} skipped, ${reason}${listRows(rows, count)}.`,
      ),
    );
  const remarks = [
    ...sources.flatMap((each) => [...skips(each), ...each.notices.map((notice) => `${each.source}: ${notice}`)]),
    ...notices,
  ];
  const columns: Column<SourceLedger>[] = [
    { title: "Source", cell: ({ source }) => h("code", {}, source) },
    { title: "Layer", cell: ({ layer }) => layer },
    { title: "Read as", cell: ({ format, crs }) => `${format}, ${crs}` },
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
    remarks.length > 0 &&
      inPages(remarks, 20, (texts) =>
        h(
          "ul",
          {},
          texts.map((text) => h("li", {}, text)),
        ),
      ),
  );
}

/** Tile sizes, and what was thinned, at each zoom. */
export function tileSizes({ zooms }: Summary, Plot: PlotLibrary): HTMLElement {
  const ifAny = (title: string, key: keyof ZoomSummary) =>
    zooms.some((zoom) => zoom[key]) ? [counted<ZoomSummary>(title, (zoom) => zoom[key] ?? 0)] : [];
  return h(
    "div",
    {},
    zooms.length > 0 &&
      h(
        "div",
        { class: "charts" },
        zoomChart(Plot, zooms, "bytes", "All tiles"),
        zoomChart(Plot, zooms, "largest", "The largest tile"),
      ),
    table<ZoomSummary>("Tiles by zoom", zooms, [
      { title: "Zoom", cell: ({ zoom }) => String(zoom) },
      counted("Tiles", ({ tiles }) => tiles),
      { title: "Size", numeric: true, cell: ({ bytes }) => formatBytes(bytes) },
      { title: "Largest", numeric: true, cell: ({ largest }) => formatBytes(largest) },
      counted("Thinned", ({ thinned }) => thinned),
      ...ifAny("Parts thinned", "thinnedParts"),
      ...ifAny("Clustered", "clustered"),
      counted("Specks", ({ specks }) => specks),
      ...ifAny("Holes filled", "filledHoles"),
      counted("Tiles reduced", ({ reducedTiles }) => reducedTiles),
    ]),
  );
}
