import { createShift } from "./datum-shift.js";
import { crsError, type Definition, type Ellipsoid, flattening, type Projector, RADIANS } from "./definition.js";
import { mercator } from "./mercator.js";
import { METHODS } from "./methods.js";
import { polyconic } from "./polyconic.js";
import { transverseMercator } from "./transverse-mercator.js";

/** The steps from a system's coordinates to WGS 84. */
export async function stepsToWgs84(definition: Definition): Promise<Projector[]> {
  const { projection, unit, datum, area } = definition;
  const { x_0 = 0, y_0 = 0 } = projection.values;
  const axes = projection.axes ?? "en";
  const steps = [
    /^[ns]/.test(axes) ? { forward: swap, inverse: swap } : undefined,
    linear(axes.includes("w") ? -unit : unit, axes.includes("s") ? -unit : unit, -x_0, -y_0),
    projection.method === "longlat" ? undefined : await createProjector(definition),
    linear(1, 1, datum.primeMeridian, 0),
    createShift(datum, area),
  ];
  return steps.filter((step) => step !== undefined);
}

function swap(coords: Float64Array): void {
  for (let at = 0; at < coords.length; at += 2) {
    const first = coords[at];
    coords[at] = coords[at + 1];
    coords[at + 1] = first;
  }
}

/** A step whose inverse scales and then adds, or none if it would change nothing. */
function linear(xScale: number, yScale: number, xOffset: number, yOffset: number): Projector | undefined {
  if (xScale === 1 && yScale === 1 && xOffset === 0 && yOffset === 0) return undefined;
  const apply = (sx: number, sy: number, dx: number, dy: number) => (coords: Float64Array) => {
    for (let at = 0; at < coords.length; at += 2) {
      coords[at] = coords[at] * sx + dx;
      coords[at + 1] = coords[at + 1] * sy + dy;
    }
  };
  return {
    inverse: apply(xScale, yScale, xOffset, yOffset),
    forward: apply(1 / xScale, 1 / yScale, -xOffset / xScale, -yOffset / yScale),
  };
}

/** What the projection is computed on, which for some is a sphere in place of the datum's ellipsoid. */
function figureOf({ datum, projection }: Definition): Ellipsoid {
  const { R, R_A } = projection.values;
  const squared = flattening(datum) * (2 - flattening(datum));
  if (R_A) return { a: datum.a * (1 - squared * (1 / 6 + squared * (17 / 360 + (squared * 67) / 3024))), rf: 0 };
  return R || METHODS.get(projection.method)?.spherical ? { a: R ?? datum.a, rf: 0 } : datum;
}

/** Between degrees and metres from the projection's own origin. */
async function createProjector(definition: Definition): Promise<Projector> {
  const { method, values } = definition.projection;
  const figure = figureOf(definition);
  // With proj4's Mercators, staging takes over 5% longer, mostly to load it in each worker.
  if (method === "tmerc") return transverseMercator(figure, values);
  if (method === "merc" || method === "webmerc") return mercator(figure, values);
  if (method === "poly") return polyconic(figure, values);

  // proj4 gets only the bare projection: units, axes, false origins, meridians and datums are where it goes wrong.
  const { default: proj4 } = await import("proj4");
  const { x_0: _x, y_0: _y, R: _r, R_A: _authalic, ...terms } = values;
  // proj4 takes a standard parallel of 0 for one that is not given.
  for (const parallel of ["lat_1", "lat_2"])
    if (METHODS.get(method)!.takes.includes(parallel)) terms[parallel] ??= 1e-11;
  if (method === "cea") terms.lat_ts ??= 0;
  if (method === "omerc")
    Object.assign(terms, { lonc: terms.lon_0 ?? 0, alpha: terms.alpha ?? 0, gamma: terms.gamma ?? 0 });
  if (method === "labrd") terms.azi = terms.alpha ?? 0;
  const all = { k: 1, ...terms, a: figure.a, ...(figure.rf ? { rf: figure.rf } : { b: figure.a }) };
  const text = Object.entries(all).map(([name, value]) => `+${name}=${value}`);
  let projection: InstanceType<typeof proj4.Proj>;
  try {
    projection = new proj4.Proj(`+proj=${method} ${text.join(" ")}`);
  } catch {
    throw crsError(`The parameters of the projection "${method}" are not valid.`);
  }
  const failsAtOrigin = method === "gnom" || method === "vandg";
  const each = (direction: keyof Projector, scaleIn: number, scaleOut: number) => (coords: Float64Array) => {
    for (let at = 0; at < coords.length; at += 2) {
      let result: { x: number; y: number } | undefined;
      try {
        if (direction === "inverse" && failsAtOrigin && coords[at] === 0 && coords[at + 1] === 0)
          result = { x: (terms.lon_0 ?? 0) * RADIANS, y: (terms.lat_0 ?? 0) * RADIANS };
        else if (Number.isFinite(coords[at] + coords[at + 1]))
          result = projection[direction]({ x: coords[at] * scaleIn, y: coords[at + 1] * scaleIn });
      } catch {
        // Outside the projection's domain.
      }
      const valid = result && Number.isFinite(result.x + result.y);
      coords[at] = valid ? result!.x * scaleOut : NaN;
      coords[at + 1] = valid ? result!.y * scaleOut : NaN;
    }
  };
  return { forward: each("forward", RADIANS, 1), inverse: each("inverse", 1, 1 / RADIANS) };
}
