// How a table's geometry is found:
//   1. Unless the user names its columns (find-named.ts), each name in the header is read for what it says (names.ts).
//   2. With the first rows (sample.ts), that gives candidates: geometry text and pairs in one cell (below), and columns
//      of x and y (find-xy.ts), perhaps with minutes and seconds (find-parts.ts). The lowest rank wins.
//   3. Columns of x and y are then given their hemispheres (find-hemispheres.ts) and their unit (units.ts).
//   4. All the rows settle what is still open, and what the user is told (survey.ts, angle-survey.ts).
// The result is a `GeometryColumns` (columns.ts), by which any row can be read on its own (read-point.ts).
import { TilestageError } from "../../../../core/errors.js";
import { looksLikeGeometry } from "../../../../core/features/geometry-text.js";
import { type Cell, quote, quoteAll } from "../cells.js";
import { NoCoordinates, UnusableCoordinates } from "../no-coordinates.js";
import type { TableOptions } from "../options.js";
import { wordsOf } from "../words.js";
import { columnsRead, type GeometryColumns, isBroken, isInDegrees, isInferred, type XyColumns } from "./columns.js";
import { findAbsent, findNamed, namesGeometry } from "./find-named.js";
import { completeXy, xyCandidates } from "./find-xy.js";
import { readPairName } from "./names.js";
import { GEOPOINT, parsePair } from "./parse.js";
import { pointOf } from "./read-point.js";
import { holdsNumbers, mostly, type SampleColumn, takeSample } from "./sample.js";

const GEOMETRY_NAME = /^(the|wkb|wkt|geo)?(wkt|geom|geometry|geometrie|geometria|shape|geojson)(wkt)?$/;
const NAME_THEM = "Name them with `x` and `y` (--x-column, --y-column), or a column of WKT with `wkt` (--wkt-column).";
const VALUES_ALONE =
  "To tile a table of values alone, say which places it is about with `boundaries` (--boundaries), or `join` it to a layer.";

interface Candidate {
  /** Lower is likelier. Columns of x and y have that of their names, from 0 for lon and lat to 4 for east and north. */
  rank: number;
  place: GeometryColumns;
}

/** The equally likely places of the geometry, given a table's names and first rows: one, if all is well. */
export function findGeometryColumns(names: string[], rows: Cell[][], options: TableOptions): GeometryColumns[] {
  if (namesGeometry(options)) return findNamed(names, rows, options);
  const sample = takeSample(names, rows, options);
  const { columns } = sample;
  const all = [...columns.flatMap(textCandidate), ...columns.flatMap(pairCandidate), ...xyCandidates(sample)];
  if (all.length === 0) return [];
  if (options.isProjected) for (const candidate of all) if (isInDegrees(candidate.place)) candidate.rank += 5;
  all.sort((a, b) => a.rank - b.rank);
  const complete = (candidates: Candidate[]) =>
    candidates.slice(0, 20).map(({ place }) => (place.form === "xy" ? completeXy(place, sample) : place));
  const tied = complete(all.filter(({ rank }) => rank === all[0].rank));
  const [best] = tied;
  if (best.form === "xy" && best.isInferred && tied.length === 1) {
    // Where plain columns say the same, nothing need be inferred.
    const plain = all.filter(({ place }) => place.form !== "xy" || !place.isInferred);
    const twin = complete(plain).find((place) => agree(best, place, rows));
    return [twin?.form === "pair" ? { ...twin, first: twin.first ?? "y" } : (twin ?? best)];
  }
  const contentOf = (place: GeometryColumns) => JSON.stringify(columnsRead(place).map((at) => columns[at].texts));
  return isBroken(best) || tied.every((place) => contentOf(place) === contentOf(best)) ? [best] : tied;
}

function textCandidate({ header, index, texts }: SampleColumn): Candidate | [] {
  const place: GeometryColumns = { form: "text", columns: [index] };
  const isNamed = GEOMETRY_NAME.test(wordsOf(header).join(""));
  if (texts.length === 0) return isNamed ? { rank: 12, place } : [];
  const shapes = texts.filter(looksLikeGeometry);
  if (shapes.length <= (isNamed ? 0 : texts.length / 2)) return [];
  // Beside an outline, coordinates are only its centre; beside a point, they say the same.
  const isOutline = shapes.some((text) => !/^(SRID=\d+;)?\s*POINT|^\{[^]*"Point"|^(\\x|0x)?0101/i.test(text));
  return { rank: (isOutline ? -2 : 0.5) + (isNamed ? 0 : 0.25), place };
}

function pairCandidate(column: SampleColumn): Candidate | [] {
  const named = readPairName(column.header);
  if (!named) return [];
  const { header, index, texts } = column;
  const first = named === "unknown" ? undefined : named;
  // exiftool puts the latitude first.
  const known = first ?? (/(^|:)GPS(Position|Coordinates)$/.test(header) ? "y" : undefined);
  const place: GeometryColumns = { form: "pair", columns: [index], first: known };
  if (texts.length === 0) return first ? { rank: 13, place } : [];
  if (texts.filter(parsePair).length <= texts.length / 2) return [];
  return { rank: first && !mostly(texts, (text) => GEOPOINT.test(text)) ? 0.9 : 5, place };
}

/** Whether the second place has the first one's points, to within the rounding of a minute. */
function agree(first: XyColumns, second: GeometryColumns, rows: Cell[][]): boolean {
  if (second.form === "text" || isBroken(second)) return false;
  // Whole degrees are never the better choice.
  if (second.form === "xy" && !second.columns.some((column) => holdsNumbers(rows, [column], /[.,]\d*[1-9]/)))
    return false;
  const located = rows.slice(0, 300).filter((row) => pointOf(row, first).every(Boolean));
  const differing = located.filter((row) => {
    const [[x, y], [otherX, otherY]] = [pointOf(row, first), pointOf(row, second)];
    return !(Math.hypot(x - otherX, y - otherY) < 0.02);
  });
  return differing.length < located.length / 10;
}

/** The one place that `findGeometryColumns` found; else a refusal that says why there is none. */
export function onlyPlace(found: GeometryColumns[], names: string[], options: TableOptions, file: string) {
  if (found.length === 1 && !isBroken(found[0])) return found[0];
  const Refusal = found.length === 0 ? NoCoordinates : found.every(isInferred) ? UnusableCoordinates : TilestageError;
  const fail = (problem: string, remedy: string) => new Refusal("input", { file, problem, remedy });
  const choices = found.slice(0, 6).map(({ columns }) => columns.map((at) => quote(names[at])).join(" and "));
  if (found.length > 1) throw fail(`The coordinates could be in ${choices.join(", or ")}.`, NAME_THEM);
  const columns = `The columns are ${quoteAll(names)}.`;
  if (found.length === 1) {
    throw fail(
      `${choices[0]} seem to hold only part of each coordinate, ` +
        `and its degrees, minutes and seconds cannot be put together. ${columns}`,
      'List each coordinate\'s columns in `x` and `y` (--x-column, --y-column), as in "degrees,minutes,seconds,hemisphere". ' +
        "To use one column alone, put a comma after its name.",
    );
  }
  if (!namesGeometry(options)) {
    throw fail(`No columns of coordinates were found. ${columns}`, `${NAME_THEM} ${VALUES_ALONE}`);
  }
  const absent = findAbsent(names, options);
  if (absent)
    throw fail(`There is no column ${quote(absent.name)}. ${columns}`, `Set \`${absent.key}\` to one of them.`);
  throw fail(
    "`x` and `y` must name two columns.",
    "Set both; or, for one column with both numbers, `latLon` or `lonLat`.",
  );
}
