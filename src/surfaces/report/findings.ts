import { formatCount, plural, sum } from "../../core/figures.js";
import { listRows } from "../../core/summary/ledger.js";
import { describeMatch } from "../../core/summary/match.js";
import type { SourceLedger, Summary, ZoomSummary } from "../../core/summary/types.js";
import { firstFew, formatRange } from "./text.js";

const MOST_SOURCES = 3;
const MOST_TABLES = 10;
const MOST_VALUES = 8;
const MOST_NOTICES = 10;
const LEAST_UNSEEN = 20_000;
const LONGEST_NOTICE = 500;

/** Something that happened to the data, with the places where it did. */
interface Finding {
  label: string;
  text: string;
  details?: string[];
}

/** Makes users' text safe for where the report goes. */
type Quote = (text: string, longest?: number) => string;

/** What was skipped, repaired, deduplicated and thinned, and the notices. Its length does not grow with the sources. */
export function findingsOf(summary: Summary, quote: Quote): Finding[] {
  const { sources, zooms } = summary;
  const bySource = (label: string, noun: string, why: string, counted: Counter) => {
    const found = sources.map((source) => ({ source: source.source, ...counted(source) })).filter(({ count }) => count);
    if (found.length === 0) return [];
    const places = found
      .sort((a, b) => b.count - a.count)
      .map(({ source, count, rows = [] }) => {
        const share = found.length > 1 ? `${formatCount(count)} ` : "";
        return `${share}in ${quote(source)}${listRows(rows, count)}`;
      });
    const text = plural(sum(found.map(({ count }) => count)), noun) + why;
    if (places.length === 1) return [{ label, text: `${text}, ${places[0]}` }];
    return [{ label, text, details: firstFew(places, MOST_SOURCES, "source") }];
  };

  const byReason = (list: SkippedList, noun: string, what: string) => {
    const reasons = new Set(sources.flatMap((source) => source[list] ?? []).map(({ reason }) => reason));
    if (list === "skipped") reasons.delete("duplicate");
    return [...reasons].flatMap((reason) => bySource("Skipped", noun, `${what}: ${reason}`, skippedFor(list, reason)));
  };

  const dropped = skippedFor("skipped", "duplicate");
  return [
    ...matches(sources, quote),
    ...byReason("skipped", "row", ""),
    ...byReason("skippedParts", "part", " of kept features"),
    ...bySource("Repaired", "feature", "", ({ repaired }) => ({ count: repaired })),
    ...bySource("Left out", "duplicate", "", dropped),
    ...bySource("Flagged", "duplicate", "", (one) => ({ count: Math.max(0, one.duplicates - dropped(one).count) })),
    ...thinning(zooms),
    ...overviews(summary, quote),
    ...foldings(summary, quote),
    ...mapSettings(summary, quote),
    ...chosenLooks(summary, quote),
    ...firstFew(noticesOf(summary, quote), MOST_NOTICES, "notice").map((text) => ({ label: "Note", text })),
  ];
}

/** What each table was matched to, and the values that were not. */
function matches(sources: SourceLedger[], quote: Quote): Finding[] {
  const tables = sources.filter(({ match }) => match).slice(0, MOST_TABLES);
  return tables.map((table) => {
    const [text, ...details] = describeMatch(table, MOST_VALUES).map((line) => quote(line, LONGEST_NOTICE));
    return { label: "Matched", text: `${quote(table.source)}: ${text} \`boundaries\` can say otherwise.`, details };
  });
}

/** The layers that are shown as cells, and one that had better be. */
function overviews({ layers, zooms }: Summary, quote: Quote): Finding[] {
  const shown = layers.flatMap(({ name, minZoom, hexagons }) => {
    const resolutions = hexagons && formatRange(hexagons[0].resolution, hexagons.at(-1)!.resolution);
    const text = `${quote(name)} is H3 cells of resolution ${resolutions} before zoom ${minZoom}. \`hexagons.maxZoom\` can say otherwise.`;
    return hexagons ? { label: "Hexagons", text } : [];
  });
  // Losses are not counted by layer, but only the largest can account for so many.
  const [largest] = layers
    .filter(({ hexagons, clustered }) => !hexagons && !clustered)
    .sort((a, b) => b.features - a.features);
  const unseen = Math.max(0, ...zooms.map(({ thinned, specks }) => thinned + specks));
  if (!largest || unseen < Math.max(LEAST_UNSEEN, largest.features / 2)) return shown;
  const text = `Most of ${quote(largest.name)} cannot be seen from afar. \`hexagons: true\` (--hexagons) would show how much lies where.`;
  return [...shown, { label: "Try", text }];
}

/** What became of the several rows or columns that a table has for each place. */
function foldings({ layers }: Summary, quote: Quote): Finding[] {
  return layers.flatMap(({ name, series, categories }) =>
    [
      series &&
        `${plural(series.steps.length, "step")} of ${quote(series.by)}, ${series.steps[0]} to ${series.steps.at(-1)}`,
      categories && `a choice of ${formatCount(categories.values.length)} by ${quote(categories.by)}`,
    ].flatMap((text) => (text ? { label: "Gathered", text: `${text}, for each place in ${quote(name)}` } : [])),
  );
}

function mapSettings({ projection, site }: Summary, quote: Quote): Finding[] {
  if (projection) {
    const text = `${quote(projection.title)}, not Web Mercator. \`projection\` can say otherwise.`;
    return [{ label: "Projected", text }];
  }
  const text = "OpenFreeMap's streets, which readers fetch from its host. `basemap` can say otherwise.";
  return site?.basemap && site.basemap.light === "openfreemap" ? [{ label: "Basemap", text }] : [];
}

/** What the build chose for itself, as the options that would say so. */
function chosenLooks({ layers, site }: Summary, quote: Quote): Finding[] {
  return layers.flatMap(({ name, look }) => {
    const chosen = (["colorBy", "sizeBy", "timeBy"] as const).flatMap((key) =>
      look?.[key] === undefined || site?.layers?.[name]?.[key] ? [] : `${key}: ${quote(JSON.stringify(look[key]))}`,
    );
    const text = `${chosen.join(", ")} for ${quote(name)}. The layer's options can say otherwise.`;
    return chosen.length > 0 ? { label: "Chose", text } : [];
  });
}

type Counter = (source: SourceLedger) => { count: number; rows?: number[] };
type SkippedList = "skipped" | "skippedParts";

function skippedFor(list: SkippedList, reason: string): Counter {
  return (source) => source[list]?.find((entry) => entry.reason === reason) ?? { count: 0 };
}

function thinning(zooms: ZoomSummary[]): Finding[] {
  const findings: Finding[] = [];
  const describe = (label: string, key: keyof ZoomSummary, noun: string, what: string) => {
    const found = zooms.filter((zoom) => zoom[key]);
    if (found.length === 0) return;
    const counts = found.map((zoom) => zoom[key]!);
    const amount =
      key === "reducedTiles"
        ? plural(sum(counts), noun)
        : `${found.length > 1 ? "up to " : ""}${plural(Math.max(...counts), noun)}`;
    const last = label === "Thinned" && found.at(-1) === zooms.at(-1) ? ", the last zoom included" : "";
    findings.push({ label, text: `${amount}${what} at ${listZooms(found)}${last}` });
  };
  describe("Thinned", "thinned", "feature", "");
  describe("Thinned", "thinnedParts", "part", " of features");
  describe("Clustered", "clustered", "feature", "");
  describe("Reduced", "reducedTiles", "tile", " over budget");
  describe("Merged", "specks", "polygon", " smaller than a pixel into coverage");
  describe("Filled", "filledHoles", "small hole", " past the 500 rings that MapLibre draws");
  return findings;
}

function listZooms(zooms: ZoomSummary[]): string {
  const runs: [first: number, last: number][] = [];
  for (const { zoom } of zooms) {
    const run = runs.at(-1);
    if (run?.[1] === zoom - 1) run[1] = zoom;
    else runs.push([zoom, zoom]);
  }
  return `${zooms.length > 1 ? "zooms" : "zoom"} ${runs.map((run) => formatRange(...run)).join(", ")}`;
}

/** A notice that many sources share is given once. */
function noticesOf({ notices, sources }: Summary, quote: Quote): string[] {
  const shared = new Map<string, { source: string; others: number }>();
  for (const { source, notices } of sources) {
    for (const notice of new Set(notices)) {
      const earlier = shared.get(notice);
      if (earlier) earlier.others++;
      else shared.set(notice, { source, others: 0 });
    }
  }
  return [
    ...[...new Set(notices)].filter((notice) => !shared.has(notice)).map((notice) => quote(notice, LONGEST_NOTICE)),
    ...Array.from(shared, ([notice, { source, others }]) => {
      const where = others > 0 ? `${quote(source)} and ${plural(others, "other source")}` : quote(source);
      return (others === 0 && notice.includes(source) ? "" : `${where}: `) + quote(notice, LONGEST_NOTICE);
    }),
  ];
}
