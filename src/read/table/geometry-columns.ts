import { TilestageError } from "../../errors.js";
import { looksLikeGeometry } from "../geometry/text.js";
import type { ReadOptions } from "../source.js";
import { type Cell, isMissing, quote, quoteAll } from "./cells.js";
import { readCoordinateName, readPairName, wordsOf } from "./coordinate-names.js";
import { type Axis, parseCoordinate, parsePair } from "./coordinates.js";
import { NoCoordinates } from "./no-coordinates.js";
import type { TableOptions } from "./options.js";
import type { DecimalMark } from "./numbers.js";

/** Where a table keeps its geometry, by column index. */
export type GeometryColumns =
  | {
      form: "xy";
      columns: [x: number, y: number];
      degrees: boolean;
      mark?: DecimalMark;
      /** By axis: the column of N, S, E or W that gives its sign, or "negative" when the name says west or south. */
      signs?: (number | "negative" | undefined)[];
    }
  | { form: "pair"; columns: [number]; first?: Axis }
  | { form: "text"; columns: [number] };

const GEOMETRY_NAME = /^(the|wkb|wkt|geo)?(wkt|geom|geometry|geometrie|geometria|shape|geojson)(wkt)?$/;
const NAME_THEM = "Name them with `x` and `y` (--x-column, --y-column), or a column of WKT with `wkt` (--wkt-column).";

export const namesGeometry = ({ x, y, wkt, latLon, lonLat }: ReadOptions) =>
  [x, y, wkt, latLon, lonLat].some((name) => name !== undefined);

/** The equally likely places of the geometry, given a table's names and first rows: one, if all is well. */
export function findGeometryColumns(names: string[], rows: Cell[][], options: TableOptions): GeometryColumns[] {
  if (namesGeometry(options)) return findNamed(names, options);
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
    return {
      rank: sample.length === 0 ? 13 : first ? 0.9 : 5,
      found: { form: "pair", columns: [column], first } as GeometryColumns,
    };
  });
  const xys = findXyPairs(names).flatMap(({ rank, found }) => {
    // Columns called just E and N are coordinates only if they hold metres on a grid.
    if (rank === 4 && names[found.columns[0]].length === 1 && !holdsNumbers(rows, found.columns, /\d{3}\D?\d{3}/))
      return [];
    if (holdsNumbers(rows, found.columns)) return { rank, found };
    return rank < 4 ? { rank: rank + 6, found } : [];
  });
  const all = [...texts, ...pairs, ...xys];
  if (options.isProjected) for (const choice of all) if (isInDegrees(choice.found)) choice.rank += 5;
  const best = all.reduce((least, { rank }) => Math.min(least, rank), Infinity);
  const tied = all.filter(({ rank }) => rank === best).map(({ found }) => found);
  const contentOf = ({ columns }: GeometryColumns) => JSON.stringify(columns.map(sampleOf));
  return tied.every((found) => contentOf(found) === contentOf(tied[0])) ? tied.slice(0, 1) : tied;
}

/** Whether the names of the columns promise longitude and latitude. */
export function isInDegrees(place: GeometryColumns | undefined): boolean {
  return place?.form === "xy" ? place.degrees : place?.form === "pair" && place.first !== undefined;
}

export function holdsNumbers(rows: Cell[][], columns: number[], digits = /\p{Nd}/u): boolean {
  return rows.some((row) => columns.every((column) => digits.test(String(row[column]))));
}

function findXyPairs(names: string[]) {
  const readings = names.flatMap((name, column) => readCoordinateName(name).map((found) => ({ ...found, column })));
  const along = (axis: Axis) => readings.filter((reading) => reading.axis === axis).slice(0, 50);
  return along("x").flatMap((x) =>
    along("y")
      .filter((y) => y.rank === x.rank && y.owner === x.owner && y.column !== x.column)
      .map((y) => ({
        rank: x.rank,
        found: { form: "xy", columns: [x.column, y.column], degrees: x.degrees } satisfies GeometryColumns,
      })),
  );
}

function indexOfName(names: string[], wanted: string | undefined): number {
  if (wanted === undefined) return -1;
  const exact = names.indexOf(wanted.trim());
  return exact >= 0 ? exact : names.findIndex((name) => name.toLowerCase() === wanted.trim().toLowerCase());
}

function findNamed(names: string[], options: ReadOptions): GeometryColumns[] {
  const [x, y, wkt, latLon, lonLat] = (["x", "y", "wkt", "latLon", "lonLat"] as const).map((key) =>
    indexOfName(names, options[key]),
  );
  if (wkt >= 0) return [{ form: "text", columns: [wkt] }];
  if (latLon >= 0) return [{ form: "pair", columns: [latLon], first: "y" }];
  if (lonLat >= 0) return [{ form: "pair", columns: [lonLat], first: "x" }];
  if (x < 0 || y < 0 || x === y) return [];
  const degrees = readCoordinateName(names[x]).some((reading) => reading.degrees);
  return [{ form: "xy", columns: [x, y], degrees }];
}

/** Says why `findGeometryColumns` did not find exactly one place. */
export function explainGeometryColumns(
  found: GeometryColumns[],
  names: string[],
  options: ReadOptions,
  file: string,
): TilestageError {
  const fail = (problem: string, remedy: string) =>
    new (found.length > 1 ? TilestageError : NoCoordinates)("input", { file, problem, remedy });
  if (found.length > 1) {
    const choices = found.slice(0, 6).map(({ columns }) => columns.map((at) => quote(names[at])).join(" and "));
    return fail(`The coordinates could be in ${choices.join(", or ")}.`, NAME_THEM);
  }
  const columns = `The columns are ${quoteAll(names)}.`;
  if (!namesGeometry(options)) {
    return fail(
      `No columns of coordinates were found. ${columns}`,
      `${NAME_THEM} A table of values alone can be joined to a layer with \`join\`.`,
    );
  }
  const { x, y, wkt, latLon, lonLat } = options;
  const absent = Object.entries({ x, y, wkt, latLon, lonLat }).find(
    ([, name]) => name !== undefined && indexOfName(names, name) < 0,
  );
  if (absent)
    return fail(`There is no column ${quote(absent[1] ?? "")}. ${columns}`, `Set \`${absent[0]}\` to one of them.`);
  return fail(
    "`x` and `y` must name two columns.",
    "Set both; or, for one column with both numbers, `latLon` or `lonLat`.",
  );
}

/** A row's point, from a table that has no geometry text. NaN where it cannot be read. */
export function pointOf(cells: Cell[], place: Exclude<GeometryColumns, { form: "text" }>): [x: number, y: number] {
  if (place.form === "xy") {
    const { columns, mark, signs } = place;
    const [x, y] = [parseCoordinate(cells[columns[0]], "x", mark), parseCoordinate(cells[columns[1]], "y", mark)];
    if (!signs) return [x, y];
    const [west, south] = signs.map((sign) => sign === "negative" || /^[SW]/i.test(String(cells[sign ?? -1] ?? "")));
    return [west ? -Math.abs(x) : x, south ? -Math.abs(y) : y];
  }
  const pair = parsePair(cells[place.columns[0]]);
  if (!pair) return [NaN, NaN];
  return (pair.axis ?? place.first) === "x" ? [pair.first, pair.second] : [pair.second, pair.first];
}

export function lacksGeometry(cells: Cell[], { columns }: GeometryColumns): boolean {
  return columns.some((column) => typeof cells[column] !== "number" && isMissing(String(cells[column] ?? "")));
}
