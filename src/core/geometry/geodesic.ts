// Area and length on the WGS 84 ellipsoid, from degrees. Short edges, which are nearly all edges, take cheaper formulas.

const RADIANS = Math.PI / 180;
const EQUATORIAL_RADIUS = 6378137;
const FLATTENING = 1 / 298.257223563;
const E2 = FLATTENING * (2 - FLATTENING);
const POLAR_RADIUS_SQUARED = EQUATORIAL_RADIUS ** 2 * (1 - E2);
const POLE_ZONE = zone(1);

/** Degrees within which the ground is taken as flat. */
const FLAT_AREA = 0.01;
const FLAT_LENGTH = 0.1;

/** Square metres inside the ring of vertices `start` up to `end`, in either winding. */
export function ringArea(coords: Float64Array, start: number, end: number): number {
  const x0 = coords[2 * start];
  const y0 = coords[2 * start + 1];
  let twiceArea = 0;
  let moment = 0;
  const farthest = FLAT_AREA * FLAT_AREA;
  for (let at = 2 * start + 2, lastX = 0, lastY = 0; at < 2 * end; at += 2) {
    const x = coords[at] - x0;
    const y = coords[at + 1] - y0;
    if (x * x + y * y > farthest) return curvedArea(coords, start, end);
    const cross = lastX * y - x * lastY;
    twiceArea += cross;
    moment += cross * (lastY + y);
    lastX = x;
    lastY = y;
  }
  if (twiceArea === 0) return 0;
  const toCentroid = Math.max(-FLAT_AREA, Math.min(FLAT_AREA, moment / (3 * twiceArea)));
  const cos = Math.cos((y0 + toCentroid) * RADIANS);
  const w2 = 1 - E2 * (1 - cos * cos);
  return Math.abs((twiceArea * cos * POLAR_RADIUS_SQUARED * RADIANS * RADIANS) / (2 * w2 * w2));
}

/** Sums the area between each edge and the equator, on the sphere that has the ellipsoid's areas. */
function curvedArea(coords: Float64Array, start: number, end: number): number {
  let sum = 0;
  for (let v = start, last = end - 1; v < end; last = v++) {
    const from = coords[2 * last + 1];
    const to = coords[2 * v + 1];
    const east = coords[2 * v] - coords[2 * last];
    const short = Math.abs(east) < FLAT_AREA && Math.abs(to - from) < FLAT_AREA;
    // No geodesic runs half way round or more, so such an edge is the side of a box and keeps to its latitude.
    if (short || Math.abs(east) >= 180) {
      sum += east * RADIANS * authalicSine((from + to) / 2);
    } else {
      const a = halfTangent(authalicSine(from));
      const b = halfTangent(authalicSine(to));
      sum += 2 * Math.atan2(Math.tan((east * RADIANS) / 2) * (a + b), 1 + a * b);
    }
  }
  return Math.abs(sum) * POLAR_RADIUS_SQUARED * POLE_ZONE;
}

/** The area from the equator to the latitude of this sine, per radian, in squared polar radii. */
function zone(sine: number): number {
  const t = E2 * sine * sine;
  return sine * (1 + t * (2 / 3 + t * (3 / 5 + t * (4 / 7))));
}

/** With longitude in degrees, this makes a plane on which a square unit is `METRES_IN_PLANE_UNIT` everywhere. */
export function authalicSine(latitude: number): number {
  return zone(Math.sin(latitude * RADIANS)) / POLE_ZONE;
}

export const METRES_IN_PLANE_UNIT = RADIANS * POLAR_RADIUS_SQUARED * POLE_ZONE;

export function latitudeOfAuthalicSine(authalic: number): number {
  let sine = authalic;
  // Each round gains two digits.
  for (let round = 0; round < 7; round++) sine += authalic - zone(sine) / POLE_ZONE;
  return Math.asin(Math.max(-1, Math.min(1, sine))) / RADIANS;
}

function halfTangent(sine: number): number {
  return sine / (1 + Math.sqrt(Math.max(0, 1 - sine * sine)));
}

/** Metres along the line of vertices `start` up to `end`. */
export function lineLength(coords: Float64Array, start: number, end: number): number {
  let sum = 0;
  for (let v = start + 1; v < end; v++) {
    const from = coords[2 * v - 1];
    const to = coords[2 * v + 1];
    const east = coords[2 * v] - coords[2 * v - 2];
    if (Math.abs(east) > FLAT_LENGTH || Math.abs(to - from) > FLAT_LENGTH) {
      sum += longDistance(from, to, east);
      continue;
    }
    const cos = Math.cos(((from + to) / 2) * RADIANS);
    const w2 = 1 - E2 * (1 - cos * cos);
    const x = east * cos;
    const y = ((to - from) * (1 - E2)) / w2;
    sum += EQUATORIAL_RADIUS * RADIANS * Math.sqrt((x * x + y * y) / w2);
  }
  return sum;
}

/** Lambert's formula: the great circle between the reduced latitudes, corrected for flattening. */
function longDistance(fromLatitude: number, toLatitude: number, east: number): number {
  const from = Math.atan((1 - FLATTENING) * Math.tan(fromLatitude * RADIANS));
  const to = Math.atan((1 - FLATTENING) * Math.tan(toLatitude * RADIANS));
  const p = Math.sin((from + to) / 2) ** 2;
  const q = Math.sin((to - from) / 2) ** 2;
  const haversine = Math.min(1, q + Math.cos(from) * Math.cos(to) * Math.sin((east * RADIANS) / 2) ** 2);
  if (haversine <= 0) return 0;
  const angle = 2 * Math.asin(Math.sqrt(haversine));
  const x = (angle - Math.sin(angle)) * (haversine < 1 ? (p * (1 - q)) / (1 - haversine) : 1);
  const y = ((angle + Math.sin(angle)) * (1 - p) * q) / haversine;
  return EQUATORIAL_RADIUS * (angle - (FLATTENING / 2) * (x + y));
}
