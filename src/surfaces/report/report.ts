import { formatBytes, formatCount, plural, sum } from "../../core/figures.js";
import type { RasterSummary } from "../../core/summary/rasters.js";
import type { LayerSummary, Summary } from "../../core/summary/types.js";
import { findingsOf } from "./findings.js";
import { code, formatArea, formatLength, formatRange, harmless, markdownTable } from "./text.js";

const MOST_LAYERS = 12;
const MOST_LAYERS_IN_MARKDOWN = 50;
const LONGEST_LAYER_NAME = 32;

/** A short account of a tileset, for a terminal or a log. It ends with a newline. */
export function formatReport(summary: Summary): string {
  const layers = summary.layers.slice(0, MOST_LAYERS).map((layer) => {
    const zooms = zoomsOf(layer) === zoomsOf(summary) ? "" : `zoom ${zoomsOf(layer)}`;
    const facts = [plural(layer.attributes.length, "attribute"), measuresOf(layer), zooms];
    return [harmless(layer.name, LONGEST_LAYER_NAME), formatCount(layer.features), kindOf(layer), ...facts];
  });
  const rasters = (summary.rasters ?? [])
    .slice(0, MOST_LAYERS)
    .map((raster) => [harmless(raster.name, LONGEST_LAYER_NAME), ...factsOf(raster, harmless)]);
  const findings = findingsOf(summary, harmless).flatMap(({ label, text, details = [] }) => [
    [label, text],
    ...details.map((detail) => ["", `  ${detail}`]),
  ]);
  const blocks = [
    [headline(summary)],
    [...align(layers, 1), ...moreLayers(summary, MOST_LAYERS).map((line) => `  ${line}`)],
    align(rasters),
    align(findings),
  ];
  return blocks.flatMap((lines) => (lines.length > 0 ? `${lines.join("\n")}\n` : [])).join("\n");
}

/** The same account as Markdown, with the tiles of each zoom, for a workflow's job summary. */
export function formatReportMarkdown(summary: Summary): string {
  const layers = summary.layers
    .slice(0, MOST_LAYERS_IN_MARKDOWN)
    .map((layer) => [
      code(layer.name),
      `${formatCount(layer.features)} ${kindOf(layer)}`,
      formatCount(layer.attributes.length),
      measuresOf(layer),
      zoomsOf(layer),
    ]);
  const findings = findingsOf(summary, code).flatMap(({ label, text, details = [] }) => [
    `- **${label}** ${text}`,
    ...details.map((detail) => `  - ${detail}`),
  ]);
  const zooms = summary.zooms.map(({ zoom, tiles, bytes, largest, thinned }) => [
    String(zoom),
    formatCount(tiles),
    formatBytes(bytes),
    formatBytes(largest),
    formatCount(thinned),
  ]);
  const zoomTable = markdownTable(["Zoom", "Tiles", "Size", "Largest", "Thinned"], zooms, [0, 1, 2, 3, 4]);
  const blocks = [
    "### Map build",
    `${headline(summary)}.`,
    layers.length > 0 &&
      markdownTable(["Layer", "Features", "Attributes", "Area or length", "Zooms"], layers, [1, 2, 3]),
    ...moreLayers(summary, MOST_LAYERS_IN_MARKDOWN),
    summary.rasters
      ?.slice(0, MOST_LAYERS_IN_MARKDOWN)
      .map((raster) => `- ${code(raster.name)}: ${factsOf(raster, code).filter(Boolean).join(", ")}`)
      .join("\n"),
    findings.join("\n"),
    zooms.length > 0 && `<details><summary>Tiles by zoom</summary>\n\n${zoomTable}\n\n</details>`,
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}

function headline(summary: Summary): string {
  const { layers, rasters = [] } = summary;
  const beside = rasters.filter(({ path }) => path);
  const features = [
    (layers.length > 0 || rasters.length === 0) && plural(sum(layers.map((layer) => layer.features)), "feature"),
    rasters.length > 0 && plural(rasters.length, "raster"),
  ]
    .filter(Boolean)
    .join(" and ");
  const tiles = plural(sum([...summary.zooms, ...beside].map((each) => each.tiles)), "tile");
  const zooms = `${summary.minZoom === summary.maxZoom ? "zoom" : "zooms"} ${zoomsOf(summary)}`;
  return `${features} in ${tiles}, ${zooms}, ${formatBytes(summary.bytes + sum(beside.map(({ bytes }) => bytes)))}`;
}

function factsOf(raster: RasterSummary, quote: (text: string) => string): string[] {
  const { kind, bands, encoding, path, inPlace, bytes } = raster;
  const [{ min, max, distinct }] = bands;
  const brief = (value = 0) => Number(value.toPrecision(6));
  const what = {
    picture: () => "a picture",
    classes: () => `${formatCount(distinct)} ${distinct === 1 ? "class" : "classes"}`,
    measurement: () => `values from ${brief(min)} to ${brief(max)}, in steps of ${brief(encoding!.blueFactor)}`,
  }[kind]();
  return [
    what,
    `zoom ${zoomsOf(raster)}`,
    inPlace ? "drawn in place" : path ? `${formatBytes(bytes)} in ${quote(path)}` : "",
  ];
}

function zoomsOf({ minZoom, maxZoom }: Summary | LayerSummary | RasterSummary): string {
  return formatRange(minZoom, maxZoom);
}

function kindOf({ geometries, features }: LayerSummary): string {
  const kinds = Object.entries(geometries).filter(([, count]) => count > 0);
  return (kinds.length === 1 ? kinds[0][0] : "feature") + (features === 1 ? "" : "s");
}

function measuresOf({ area, length }: LayerSummary): string {
  return [area > 0 && formatArea(area), length > 0 && formatLength(length)].filter(Boolean).join(", ");
}

function moreLayers({ layers }: Summary, shown: number): string[] {
  return layers.length > shown ? [`and ${plural(layers.length - shown, "more layer")}`] : [];
}

/** Rows as indented columns. The column of counts lines up on the right, close to the noun that follows it. */
function align(rows: string[][], counts = -1): string[] {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number) =>
    column === counts ? `${cell.padStart(widths[column])} ` : cell.padEnd(widths[column] && widths[column] + 2);
  return rows.map((row) => `  ${row.map(pad).join("")}`.trimEnd());
}
