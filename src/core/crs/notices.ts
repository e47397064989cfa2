import type { Bounds } from "../geometry/shapes.js";
import { isNull, shiftsIn } from "./datum-shift.js";
import {
  type Datum,
  type Definition,
  foldName,
  inArea,
  sameEllipsoid,
  type Shift,
  type Stated,
  WGS84_DATUM,
  widthOf,
} from "./definition.js";

/** The catalogue's accuracy for a shift that states none. */
const UNSTATED = 999;
/** Metres under which it matters little whether a shift is applied. */
const SMALL_SHIFT = 10;
/** Degrees past its area within which a shift still holds. */
const NEAR = 0.25;
const OVERRULE = "If you know better, give an EPSG code, or a PROJ string with +towgs84, as the `crs`.";

/** Why a system's positions may be off, as sentences. */
export function doubtsAbout(definition: Definition): string[] {
  return [sphereNotice(definition) ?? [], shiftNotice(definition) ?? []].flat();
}

/** For the systems that EPSG computes on a sphere in place of their ellipsoid, which WKT 1 has no way to say. */
export function lostSphereNotices({ name, datum, projection }: Stated): string[] {
  const named = /usnationalatlasequalarea$|easegrid(north|south|global)$/.test(foldName(name));
  if (!named || datum.rf === 0 || projection.values.R_A) return [];
  return [
    `${name} was computed on the ellipsoid, as the file states it. EPSG defines it on a sphere, which differs by kilometres: for that, give its code as the \`crs\`.`,
  ];
}

/** For the systems that some programs compute on a sphere, and others on the ellipsoid. */
function sphereNotice({ name, code = "", datum, projection }: Definition): string | undefined {
  const notice = (others: string, remedy = "export it from them as EPSG:4326") =>
    `${name} was computed on a sphere. ${others} use the ellipsoid, which differs by kilometres: for their data, ${remedy}.`;
  if (/^EPSG:(9311|397[345])$/.test(code))
    return notice("Programs built on PROJ 9.1 or earlier", "give the PROJ string without +R_A as the `crs`");
  return projection.method === "gnom" && datum.rf !== 0 ? notice("Programs built on a recent PROJ") : undefined;
}

function shiftNotice({ code, datum, area = datum.area }: Definition): string | undefined {
  const shifts = shiftsIn(datum, area);
  const name = datum.geographic?.name ?? datum.name;
  const subject = `The datum shift from ${name} to WGS 84`;
  const sameShape = sameEllipsoid(datum, WGS84_DATUM);
  if (shifts.length === 0 || (!sameShape && datum.rf !== 0 && isPlaceholder(shifts[0]))) {
    const error = sameShape
      ? "which is within a few metres for most modern datums"
      : "and may be off by hundreds of metres";
    const unknown = /^(\w+_)?unknown/i.test(datum.name)
      ? "The datum is not named, so its shift to WGS 84 is unknown"
      : `${subject} is unknown`;
    return `${unknown}: ${shifts.length === 0 ? "positions were taken as WGS 84" : "a shift of zero was used"}, ${error}. ${OVERRULE}`;
  }
  // A shift with no accuracy is one that the source states.
  if (shifts[0].accuracy === undefined) return undefined;
  const matters = !sameShape || shifts.some(({ helmert }) => Math.hypot(...helmert.slice(0, 3)) > SMALL_SHIFT);
  const range = accuracyOf(datum, shifts);
  // Other programs apply no shift past the edge of its area, so even a narrow gap is due some notice.
  const hasGaps = matters && area && !covers(shifts, area, range ? NEAR : 0);
  const isBorrowed = matters && code?.startsWith("ESRI") && datum.geographic?.epsg;
  const sentences = [
    range && `${subject} is approximate: ${range}.`,
    hasGaps &&
      `${range ? "It" : subject} is known for only part of the system's area. Elsewhere the nearest part's was used, which may be off by tens of metres or more.`,
    isBorrowed &&
      `${code} names no datum shift, so that of ${name} (EPSG:${datum.geographic!.epsg}) was used. Other programs may apply none, and differ by hundreds of metres.`,
    (hasGaps || isBorrowed) && OVERRULE,
  ];
  return sentences.filter(Boolean).join(" ") || undefined;
}

/** Programs write a shift of zero where they know none. */
const isPlaceholder = (shift: Shift) => shift.accuracy === undefined && isNull(shift);

/** In words, unless it is too good to mention. */
function accuracyOf(datum: Datum, shifts: Shift[]): string | undefined {
  // NAD83 and its like differ from WGS 84 by less than WGS 84's own spread.
  if (isNull(shifts[0]) && shifts[0].accuracy! <= 4 && sameEllipsoid(datum, WGS84_DATUM)) return undefined;
  const stated = shifts.map(({ accuracy }) => Math.ceil(accuracy!)).filter((accuracy) => accuracy < UNSTATED);
  if (stated.length === 0) return "of unknown accuracy";
  const [best, worst] = [Math.min(...stated), Math.max(...stated)];
  if (worst <= 1) return stated.length < shifts.length ? "of unknown accuracy in places" : undefined;
  return best === worst ? `good to about ${worst} m` : `good to between ${best} and ${worst} m, by place`;
}

/** Whether the shifts' areas leave no gap in an area. Their edges cut it into cells, each wholly in or out of each. */
function covers(shifts: Shift[], area: Bounds, margin: number): boolean {
  const [west, south, , north] = area;
  const areas = shifts.map(
    (shift) => (shift.area ?? area).map((edge, side) => edge + (side < 2 ? -margin : margin)) as Bounds,
  );
  const middles = (cuts: number[], length: number) =>
    [0, length, ...cuts.filter((cut) => cut > 0 && cut < length)]
      .sort((a, b) => a - b)
      .flatMap((cut, at, all) => (cut - all[at - 1] > 1e-6 ? (cut + all[at - 1]) / 2 : []));
  const xs = middles(
    areas.flatMap((box) => [box[0], box[2]].map((edge) => (edge - west + 360) % 360)),
    widthOf(area),
  );
  const ys = middles(
    areas.flatMap((box) => [box[1] - south, box[3] - south]),
    north - south,
  );
  return xs.every((x) => ys.every((y) => areas.some((box) => inArea(box, west + x, south + y))));
}
