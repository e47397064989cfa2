import { formatBytes, formatCount, sum } from "../../core/figures.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import type { AttributeSummary, LayerSummary, Summary } from "../../core/summary/types.js";
import { code, firstFew, formatArea, formatLength, formatRange, markdownTable } from "./text.js";

const MOST_LAYERS = 30;
const MOST_CHANGES = 15;

/** What changed in the data between two builds, for a pull request. Without `before`, every layer is new. */
export function formatChangesMarkdown(before: Summary | undefined, after: Summary): string {
  const [earlier, later] = [byName(before ? allLayers(before) : []), byName(allLayers(after))];
  const layers = [...new Set([...later.keys(), ...earlier.keys()])]
    .map((name) => layerChanges(name, earlier.get(name), later.get(name)))
    .filter(Boolean);
  const rows = TOTALS.map(([label, measure, format]) => {
    const [from, to] = [before ? measure(before) : 0, measure(after)];
    return [label, format(from), format(to), difference(from, to, format)];
  });
  if (layers.length === 0 && rows.every((row) => !row[3])) {
    return "### Data changes\n\nNo change in features, attributes, bounds or size.\n";
  }
  for (const [label, describe] of DESCRIPTIONS) {
    const [from, to] = [before ? describe(before) : "", describe(after)];
    if (from !== to) rows.push([label, from, to, ""]);
  }
  const table = markdownTable(["", "Before", "After", "Change"], rows, [1, 2, 3]);
  return `${["### Data changes", table, ...firstFew(layers, MOST_LAYERS, "layer")].join("\n\n")}\n`;
}

const TOTALS: [label: string, measure: (summary: Summary) => number, format: (value: number) => string][] = [
  ["Features", ({ layers }) => sum(layers.map(({ features }) => features)), formatCount],
  ["Rows skipped", ({ sources }) => sum(sources.map(({ read, kept }) => read - kept)), formatCount],
  ["Archive", ({ bytes }) => bytes, formatBytes],
];

const DESCRIPTIONS: [label: string, describe: (summary: Summary) => string][] = [
  ["Zooms", ({ minZoom, maxZoom }) => formatRange(minZoom, maxZoom)],
  ["Bounds", ({ bounds }) => formatBounds(bounds)],
];

const byName = <Item extends { name: string }>(items: Item[]) => new Map(items.map((item) => [item.name, item]));

/** A raster is compared as a layer whose bands are its attributes. */
type Compared = Pick<LayerSummary, "name" | "features" | "attributes" | "bounds" | "area" | "length">;

function allLayers({ layers, rasters = [] }: Summary): Compared[] {
  return [
    ...layers,
    ...rasters.map(({ name, bounds, bands }) => ({ name, bounds, attributes: bands, features: 0, area: 0, length: 0 })),
  ];
}

function layerChanges(name: string, before?: Compared, after?: Compared): string {
  if (!before || !after) {
    const { features, attributes, bounds } = (before ?? after)!;
    const facts = [...(features > 0 ? [`Features: ${formatCount(features)}`] : []), `Bounds: ${formatBounds(bounds)}`];
    if (attributes.length > 0) facts.push(`Attributes: ${listNames(attributes)}`);
    return section(`**${after ? "New" : "Removed"} layer** ${code(name)}`, facts);
  }
  const [earlier, later] = [byName(before.attributes), byName(after.attributes)];
  const added = after.attributes.filter((attribute) => !earlier.has(attribute.name));
  const removed = before.attributes.filter((attribute) => !later.has(attribute.name));
  const changes = [
    amountChange("Features", before.features, after.features, formatCount),
    amountChange("Area", before.area, after.area, formatArea),
    amountChange("Length", before.length, after.length, formatLength),
    textChange("Bounds:", formatBounds(before.bounds), formatBounds(after.bounds)),
    added.length > 0 ? `New attributes: ${listNames(added)}` : "",
    removed.length > 0 ? `Removed attributes: ${listNames(removed)}` : "",
    ...after.attributes.map((attribute) => attributeChange(earlier.get(attribute.name), attribute)),
  ].filter(Boolean);
  return changes.length > 0 ? section(`**Changed layer** ${code(name)}`, changes) : "";
}

function attributeChange(before: AttributeSummary | undefined, after: AttributeSummary): string {
  if (!before) return "";
  const range = ({ min, max }: AttributeSummary) => (min === undefined ? "none" : `${brief(min)} to ${brief(max)}`);
  const exact = before.exact && after.exact;
  const changes = [
    textChange("type", before.type, after.type),
    textChange("missing", formatCount(before.nulls), formatCount(after.nulls)),
    textChange("range", range(before), range(after)),
    textChange("mean", brief(before.mean), brief(after.mean)),
    exact ? textChange("distinct", formatCount(before.distinct), formatCount(after.distinct)) : "",
  ].filter(Boolean);
  const looksSame = changes.length === 0 && exact && before.count === after.count;
  if (looksSame && repeatedValues(before) !== repeatedValues(after)) changes.push("some values differ");
  return changes.length > 0 ? `${code(after.name)}: ${changes.join("; ")}` : "";
}

/** The listed values that do not depend on the order of the rows, as those tied for last place may. */
function repeatedValues({ commonest, distinct }: AttributeSummary): string {
  const tied = distinct > commonest.length ? (commonest.at(-1)?.count ?? 0) : 0;
  const sure = commonest.filter(({ count }) => count > tied).map((entry) => JSON.stringify(entry));
  return sure.sort().join();
}

function amountChange(label: string, from: number, to: number, format: (value: number) => string): string {
  return from === to ? "" : `${label}: ${format(from)} → ${format(to)} (${difference(from, to, format)})`;
}

function textChange(label: string, from: string, to: string): string {
  return from === to ? "" : `${label} ${from} → ${to}`;
}

function difference(from: number, to: number, format: (value: number) => string): string {
  if (from === to) return "";
  const sign = to > from ? "+" : "−";
  const percent = (100 * Math.abs(to - from)) / from;
  const share = from > 0 && percent >= 0.05 ? `, ${sign}${percent.toFixed(percent < 10 ? 1 : 0)}%` : "";
  return sign + format(Math.abs(to - from)) + share;
}

function section(heading: string, items: string[]): string {
  return [heading, "", ...firstFew(items, MOST_CHANGES, "change").map((item) => `- ${item}`)].join("\n");
}

function listNames(attributes: AttributeSummary[]): string {
  const names = attributes.map(({ name }) => code(name));
  return firstFew(names, MOST_CHANGES, "attribute").join(", ");
}

function formatBounds(bounds: Bounds): string {
  return bounds.map((degrees) => Number(degrees.toFixed(4))).join(", ");
}

function brief(value: number | undefined): string {
  return value === undefined ? "none" : String(Number.isInteger(value) ? value : Number(value.toPrecision(7)));
}
