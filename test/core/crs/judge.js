import { resolveCrs } from "../../../src/core/crs/index.ts";

/** Metres. */
export const TOLERANCE = 30;

export function metresApart([x1, y1], [x2, y2]) {
  const east = x1 - x2 - 360 * Math.round((x1 - x2) / 360);
  return Math.hypot(east * Math.cos((y1 * Math.PI) / 180), y1 - y2) * 111_320;
}

function moved(convert, position) {
  const coords = Float64Array.from(position);
  convert(coords);
  return [...coords];
}

/** Metres on the ground by which a system differs from PROJ at one position, in the worse direction. */
function errorAt(crs, [longitude, latitude, x, y, ...back]) {
  const place = [longitude, latitude];
  const ours = moved(crs.toWgs84, [x, y]);
  const there = moved(crs.toWgs84, moved(crs.fromWgs84, place));
  // At the edge of a shift's area, or of a projection's domain, PROJ itself does not come back to the place.
  const theirs = metresApart(back, place) > TOLERANCE ? place : back;
  const error = Math.max(...[place, theirs, there].map((other) => metresApart(ours, other)));
  return Number.isNaN(error) ? Infinity : error;
}

/** Compares a system with positions from scripts/crs-sweep.py. */
export async function judgeSystem(text, positions) {
  let crs;
  try {
    crs = await resolveCrs(text);
  } catch (error) {
    if (error.name !== "TilestageError") throw error;
    return { verdict: "refused", metres: NaN, said: error.message };
  }
  const errors = positions.map((position) => errorAt(crs, position));
  const metres = Math.max(0, ...errors);
  const said = crs.notices.join(" ");
  const verdict = errors.length === 0 ? "unjudged" : metres <= TOLERANCE ? "right" : "off";
  return { verdict: said ? `${verdict}, notice` : verdict, metres, said };
}
