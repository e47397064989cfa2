import type { Cell } from "../cells.js";
import type { TableOptions } from "../options.js";
import type { Angle, GeometryColumns, XyColumns } from "./columns.js";
import { holdsSigns, useHemisphere } from "./find-hemispheres.js";
import { PartColumns } from "./find-parts.js";
import { completeXy, placeOf } from "./find-xy.js";
import { AXES, type Axis, readHemisphere } from "./hemispheres.js";
import { mostly, type Sample, takeSample } from "./sample.js";

const KEYS = ["x", "y", "wkt", "latLon", "lonLat"] as const;

/** Columns by their index. Text is a hemisphere for all rows, a name that is not there, or what follows a last comma. */
type List = (number | string)[];

export const namesGeometry = (options: TableOptions) => KEYS.some((key) => options[key] !== undefined);

/** The place that the options name, if the table has it. */
export function findNamed(names: string[], rows: Cell[][], options: TableOptions): GeometryColumns[] {
  const [wkt, latLon, lonLat] = [options.wkt, options.latLon, options.lonLat].map((name) => indexOfName(names, name));
  if (wkt >= 0) return [{ form: "text", columns: [wkt] }];
  if (latLon >= 0) return [{ form: "pair", columns: [latLon], first: "y" }];
  if (lonLat >= 0) return [{ form: "pair", columns: [lonLat], first: "x" }];
  const { x, y } = options;
  if (x === undefined || y === undefined || findAbsent(names, { x, y })) return [];
  const place = namedXy([readList(names, x), readList(names, y)], takeSample(names, rows, options));
  return place.columns[0] === place.columns[1] ? [] : [place];
}

/** The first column that the options name and the table lacks. */
export function findAbsent(names: string[], options: TableOptions): { key: string; name: string } | undefined {
  for (const key of KEYS) {
    const option = options[key];
    if (option === undefined || indexOfName(names, option) >= 0) continue;
    if (key !== "x" && key !== "y") return { key, name: option };
    const isKnown = (item: string, at: number) => at > 0 && (item === "" || readHemisphere(item, key));
    const name = readList(names, option).find((item, at) => typeof item === "string" && !isKnown(item, at));
    if (typeof name === "string") return { key, name };
  }
  return undefined;
}

function indexOfName(names: string[], wanted: string | undefined): number {
  if (wanted === undefined) return -1;
  const exact = names.indexOf(wanted.trim());
  return exact >= 0 ? exact : names.findIndex((name) => name.toLowerCase() === wanted.trim().toLowerCase());
}

/** What `x` or `y` names: one column, or a list such as "deg,min,sec,NS". */
function readList(names: string[], option: string): List {
  const items = indexOfName(names, option) >= 0 ? [option] : option.split(",").map((item) => item.trim());
  return items.map((item) => {
    const index = indexOfName(names, item);
    return index < 0 || (items.length > 1 && /^[NSEW]$/.test(item) && names[index] !== item) ? item : index;
  });
}

/** One column stands for all its parts; a list is taken as it is. */
function namedXy(lists: List[], sample: Sample): XyColumns {
  const given = lists.map(([first]) => sample.columns[Number(first)]);
  const place = placeOf(new PartColumns(sample.columns).assemble(given[0], given[1]));
  lists.forEach((list, at) => {
    if (list.length === 1) return;
    const angle = (place.angles[at] = listedAngle(list, AXES[at], sample));
    place.columns[at] = angle.column;
    place.degrees ||= (angle.minutes ?? angle.hemisphere ?? angle.fixed) !== undefined;
    place.isBroken = false;
  });
  // Named by the user, min_lat is a minimum.
  if (given.every(({ name }) => name.part === "minutes" && !name.isSure)) place.isBroken = false;
  return completeXy(place, sample);
}

function listedAngle([first, ...rest]: List, axis: Axis, { columns }: Sample): Angle {
  const angle: Angle = { axis, column: Number(first), isListed: true };
  for (const item of rest) {
    const column = typeof item === "number" ? columns[item] : undefined;
    if (!column) angle.fixed = readHemisphere(item, axis);
    else if (mostly(column.texts, (text) => !/\d/.test(text)) || holdsSigns(column) || angle.seconds !== undefined)
      useHemisphere(angle, column);
    else angle[angle.minutes === undefined ? "minutes" : "seconds"] = column.index;
  }
  return angle;
}
