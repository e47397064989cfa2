import { TilestageError } from "../../../core/errors.js";
import { looksLikeGeometry } from "../../../core/features/geometry-text.js";
import type { ReadOptions } from "../source.js";
import { isBlank, readAngle } from "./angles.js";
import type { Axis } from "./axis.js";
import { type Cell, isMissing, quote, quoteAll } from "./cells.js";
import { readPairName } from "./coordinate-names.js";
import { GEOPOINT, parsePair } from "./coordinates.js";
import { readHemisphere } from "./hemispheres.js";
import { NoCoordinates, UnusableCoordinates } from "./no-coordinates.js";
import type { TableOptions } from "./options.js";
import { mostly } from "./sample.js";
import { wordsOf } from "./words.js";
import { columnsOf, holdsNumbers, type XyColumns, XyFinder } from "./xy-columns.js";

/** Where a table keeps its geometry, by column index. */
export type GeometryColumns =
  XyColumns | { form: "pair"; columns: [number]; first?: Axis } | { form: "text"; columns: [number] };

const GEOMETRY_NAME = /^(the|wkb|wkt|geo)?(wkt|geom|geometry|geometrie|geometria|shape|geojson)(wkt)?$/;
const NAME_THEM = "Name them with `x` and `y` (--x-column, --y-column), or a column of WKT with `wkt` (--wkt-column).";

export const namesGeometry = ({ x, y, wkt, latLon, lonLat }: ReadOptions) =>
  [x, y, wkt, latLon, lonLat].some((name) => name !== undefined);

/** The equally likely places of the geometry, given a table's names and first rows: one, if all is well. */
export function findGeometryColumns(names: string[], rows: Cell[][], options: TableOptions): GeometryColumns[] {
  if (namesGeometry(options)) return findNamed(names, rows, options);
  const sampleOf = (column: number) => rows.map((row) => String(row[column] ?? "")).filter((text) => !isMissing(text));
  const texts = names.flatMap((name, column) => {
    const sample = sampleOf(column);
    const named = GEOMETRY_NAME.test(wordsOf(name).join(""));
    const shapes = sample.filter(looksLikeGeometry);
    if (shapes.length === 0 ? !named || sample.length > 0 : !named && shapes.length <= sample.length / 2) return [];
    // Beside an outline, coordinates are only its centre; beside a point, they say the same.
    const isOutline = shapes.some((text) => !/^(SRID=\d+;)?\s*POINT|^\{[^]*"Point"|^(\\x|0x)?0101/i.test(text));
    const rank = shapes.length === 0 ? 12 : (isOutline ? -2 : 0.5) + (named ? 0 : 0.25);
    return { rank, found: { form: "text", columns: [column] } as GeometryColumns };
  });
  const pairs = names.flatMap((name, column) => {
    const named = readPairName(name);
    const sample = named ? sampleOf(column) : [];
    const parsed = sample.map(parsePair).filter((pair) => pair !== undefined);
    if (!named || (parsed.length <= sample.length / 2 && (named === "unknown" || sample.length > 0))) return [];
    const first = named === "unknown" ? undefined : named;
    const rank = sample.length === 0 ? 13 : first && !mostly(sample, (text) => GEOPOINT.test(text)) ? 0.9 : 5;
    // exiftool puts the latitude first.
    const known = first ?? (/(^|:)GPS(Position|Coordinates)$/.test(name) ? "y" : undefined);
    return { rank, found: { form: "pair", columns: [column], first: known } as GeometryColumns };
  });
  const finder = new XyFinder(names, rows, options);
  const all = [...texts, ...pairs, ...finder.candidates()];
  if (options.isProjected) for (const choice of all) if (isInDegrees(choice.found)) choice.rank += 5;
  all.sort((a, b) => a.rank - b.rank);
  const complete = ({ found }: { found: GeometryColumns }) => (found.form === "xy" ? finder.complete(found) : found);
  const tied = all
    .filter(({ rank }) => rank === all[0].rank)
    .slice(0, 20)
    .map(complete);
  const [best] = tied;
  if (best?.form === "xy" && best.isInferred && !best.isBroken && tied.length === 1) {
    // Where plain columns say the same, nothing need be inferred.
    const plain = all.filter(({ found }) => found.form !== "xy" || !found.isInferred).slice(0, 20);
    const twin = plain.map(complete).find((found) => agree(best, found, rows));
    return [twin?.form === "pair" ? { ...twin, first: twin.first ?? "y" } : (twin ?? best)];
  }
  const contentOf = (place: GeometryColumns) => JSON.stringify(columnsRead(place).map(sampleOf));
  return isBroken(best) || tied.every((found) => contentOf(found) === contentOf(best)) ? tied.slice(0, 1) : tied;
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

const isBroken = (place: GeometryColumns | undefined) => place?.form === "xy" && place.isBroken;

/** Whether the place was found by more than its plain names, and so a table in which it fails may be passed over. */
export const isInferred = (place: GeometryColumns) =>
  place.form === "xy" && Boolean(place.isInferred || place.isBroken);

/** Every column that a row's geometry is read from. */
export function columnsRead(place: GeometryColumns): number[] {
  return place.form === "xy" ? [...columnsOf(place, 0), ...columnsOf(place, 1)] : place.columns;
}

/** The columns that do not become attributes. A hemisphere beside a coordinate that is whole in itself stays one. */
export function columnsUsedUp(place: GeometryColumns | undefined): number[] {
  if (place?.form !== "xy") return place?.columns ?? [];
  return place.angles.flatMap(({ minutes }, at) => (minutes === undefined ? place.columns[at] : columnsOf(place, at)));
}

/** Whether the names of the columns promise longitude and latitude. */
export function isInDegrees(place: GeometryColumns | undefined): boolean {
  return place?.form === "xy" ? place.degrees : place?.form === "pair" && place.first !== undefined;
}

function indexOfName(names: string[], wanted: string | undefined): number {
  if (wanted === undefined) return -1;
  const exact = names.indexOf(wanted.trim());
  return exact >= 0 ? exact : names.findIndex((name) => name.toLowerCase() === wanted.trim().toLowerCase());
}

/**
 * What `x` or `y` names: one column, or a list such as "deg,min,sec,NS". A column is given by its index. The rest is
 * left as text: a hemisphere for all rows, a name that is not there, or nothing, after a last comma.
 */
function readList(names: string[], option: string): (number | string)[] {
  const items = indexOfName(names, option) >= 0 ? [option] : option.split(",").map((item) => item.trim());
  return items.map((item) => {
    const index = indexOfName(names, item);
    return index < 0 || (items.length > 1 && /^[NSEW]$/.test(item) && names[index] !== item) ? item : index;
  });
}

function findAbsent(names: string[], key: string, option: string | undefined): string | undefined {
  if (option === undefined) return undefined;
  if (key !== "x" && key !== "y") return indexOfName(names, option) < 0 ? option : undefined;
  const isKnown = (item: string, at: number) => at > 0 && (item === "" || readHemisphere(item, key));
  return readList(names, option).find((item, at): item is string => typeof item === "string" && !isKnown(item, at));
}

function findNamed(names: string[], rows: Cell[][], options: TableOptions): GeometryColumns[] {
  const [wkt, latLon, lonLat] = (["wkt", "latLon", "lonLat"] as const).map((key) => indexOfName(names, options[key]));
  if (wkt >= 0) return [{ form: "text", columns: [wkt] }];
  if (latLon >= 0) return [{ form: "pair", columns: [latLon], first: "y" }];
  if (lonLat >= 0) return [{ form: "pair", columns: [lonLat], first: "x" }];
  const { x, y } = options;
  if (x === undefined || y === undefined) return [];
  if ((findAbsent(names, "x", x) ?? findAbsent(names, "y", y)) !== undefined) return [];
  const place = new XyFinder(names, rows, options).named(readList(names, x), readList(names, y));
  return place.columns[0] === place.columns[1] ? [] : [place];
}

/** The one place that `findGeometryColumns` found; else a refusal that says why there is none. */
export function onlyPlace(found: GeometryColumns[], names: string[], options: ReadOptions, file: string) {
  if (found.length !== 1 || isBroken(found[0])) throw explain(found, names, options, file);
  return found[0];
}

function explain(found: GeometryColumns[], names: string[], options: ReadOptions, file: string): TilestageError {
  const Refusal = found.length === 0 ? NoCoordinates : found.every(isInferred) ? UnusableCoordinates : TilestageError;
  const fail = (problem: string, remedy: string) => new Refusal("input", { file, problem, remedy });
  if (found.length > 1) {
    const choices = found.slice(0, 6).map(({ columns }) => columns.map((at) => quote(names[at])).join(" and "));
    return fail(`The coordinates could be in ${choices.join(", or ")}.`, NAME_THEM);
  }
  const columns = `The columns are ${quoteAll(names)}.`;
  if (found.length === 1) {
    return fail(
      `${found[0].columns.map((at) => quote(names[at])).join(" and ")} seem to hold only part of each coordinate, ` +
        `and its degrees, minutes and seconds cannot be put together. ${columns}`,
      'List each coordinate\'s columns in `x` and `y` (--x-column, --y-column), as in "degrees,minutes,seconds,hemisphere". ' +
        "To use one column alone, put a comma after its name.",
    );
  }
  if (!namesGeometry(options)) {
    return fail(
      `No columns of coordinates were found. ${columns}`,
      `${NAME_THEM} A table of values alone can be joined to a layer with \`join\`.`,
    );
  }
  const { x, y, wkt, latLon, lonLat } = options;
  for (const [key, option] of Object.entries({ x, y, wkt, latLon, lonLat })) {
    const absent = findAbsent(names, key, option);
    if (absent !== undefined)
      return fail(`There is no column ${quote(absent)}. ${columns}`, `Set \`${key}\` to one of them.`);
  }
  return fail(
    "`x` and `y` must name two columns.",
    "Set both; or, for one column with both numbers, `latLon` or `lonLat`.",
  );
}

/** A row's point, from a table that has no geometry text. NaN where it cannot be read. */
export function pointOf(cells: Cell[], place: Exclude<GeometryColumns, { form: "text" }>): [x: number, y: number] {
  if (place.form === "xy") {
    const { columns, angles, mark } = place;
    return [readAngle(cells, columns[0], angles[0], "x", mark), readAngle(cells, columns[1], angles[1], "y", mark)];
  }
  const pair = parsePair(cells[place.columns[0]]);
  if (!pair) return [NaN, NaN];
  return (pair.axis ?? place.first) === "x" ? [pair.first, pair.second] : [pair.second, pair.first];
}

export function lacksGeometry(cells: Cell[], { columns }: GeometryColumns): boolean {
  return columns.some((column) => isBlank(cells[column]));
}
