import type { Cell } from "../cells.js";
import { addParts, parseCoordinate, splitHemisphere } from "./parse.js";

const unpackSeconds = (packed: number) =>
  addParts(Math.floor(packed / 1e4), Math.floor(packed / 100) % 100, packed % 100);

/** What a column of longitudes or latitudes can hold other than degrees. */
export const UNITS = {
  ddmm: {
    name: "degrees and minutes run together (ddmm.mm)",
    toDegrees: (packed: number) => addParts(Math.floor(packed / 100), packed % 100, 0),
  },
  ddmmss: { name: "degrees, minutes and seconds run together (ddmmss)", toDegrees: unpackSeconds },
  "dd.mmss": {
    name: "degrees, with minutes and seconds after the point (dd.mmss)",
    toDegrees: (packed: number) => unpackSeconds(Math.round(packed * 1e10) / 1e6),
  },
  semicircles: { name: "semicircles (2^31 to 180°)", toDegrees: (count: number) => (count * 180) / 2 ** 31 },
  e6: { name: "millionths of a degree", toDegrees: (count: number) => count / 1e6 },
  e7: { name: "ten-millionths of a degree", toDegrees: (count: number) => count / 1e7 },
  radians: { name: "radians", toDegrees: (radians: number) => (radians * 180) / Math.PI },
};
export type Unit = keyof typeof UNITS;

/**
 * The unit of pairs of longitude and latitude, if their `words` or hemispheres point to one and their sizes bear it
 * out. Large numbers alone are likelier metres.
 */
export function findUnit(words: string[], pairs: Cell[][], hasHemispheres: boolean): Unit | undefined {
  const name = ` ${words.join(" ")} `;
  const sizes = pairs
    .map((pair) => pair.map((cell) => Math.abs(parseCoordinate(cell, undefined, undefined, "E"))))
    .filter(([x, y]) => x + y > 0);
  const mostly = (test: (x: number, y: number) => boolean) =>
    sizes.filter(([x, y]) => test(x, y)).length > sizes.length / 2;
  const ifFits = (unit: Unit) =>
    mostly((x, y) => UNITS[unit].toDegrees(x) <= 360 && UNITS[unit].toDegrees(y) <= 90) ? unit : undefined;
  const latitudes = pairs.map(([, y]) => splitHemisphere(String(y)));
  // Near 0, 0 only the leading zeros of 0012.5 show that it is not 12.5 degrees.
  const digitsOf = (angle: string) => /^-?(0\d+)(?:[.,]\d*)?$/.exec(angle)?.[1].length ?? 0;
  const digits = Math.max(0, ...latitudes.map(({ angle }) => digitsOf(angle)));
  const isPacked = hasHemispheres || latitudes.some(({ hemisphere }) => hemisphere);
  if (!mostly((x, y) => x > 360 || y > 90) && !(isPacked && digits > 3)) {
    if (/ d+ mmss/.test(name)) return ifFits("dd.mmss");
    return / rad(ians)? /.test(name) ? ifFits("radians") : undefined;
  }
  // Longitude and latitude the wrong way round are in no other unit.
  if (digits <= 3 && mostly((x, y) => x <= 90 && y <= 180)) return undefined;
  if (/ semicircles | position lat /.test(name) && mostly((x, y) => Number.isInteger(x) && Number.isInteger(y)))
    return ifFits("semicircles");
  const power = / e ([67]) /.exec(name)?.[1];
  if (power) return ifFits(power === "6" ? "e6" : "e7");
  if (/ (dms|d+mmss\w*) /.test(name)) return ifFits("ddmmss");
  if (/ (nmea|d+m+) /.test(name)) return ifFits("ddmm");
  if (!isPacked) return undefined;
  return ifFits(digits > 5 || mostly((x, y) => x > 18_000 || y > 9000) ? "ddmmss" : "ddmm");
}
