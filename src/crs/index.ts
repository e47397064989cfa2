import { createRequire } from "node:module";
import { TilestageError } from "../errors.js";

/** A coordinate system, ready to use. Coordinates are always x (east) first. */
export interface Crs {
  name: string;
  epsg?: number;
  geographic: boolean;
  notices: string[];
  /** In place. A position that cannot be transformed becomes NaN. */
  toWgs84(coords: Float64Array): void;
  fromWgs84(coords: Float64Array): void;
  /** WKT 1, as a GeoPackage holds it. */
  wkt(): string;
}

const require = createRequire(import.meta.url);

export async function resolveCrs(text: string, file?: string): Promise<Crs> {
  const code = /CRS:*84$/i.test(text) ? "4326" : /^(?:.*EPSG[:/].*?)?(\d+)$/i.exec(text)?.[1];
  const wkt = (): string => (code ? require(`epsg-index/s/${code}.json`).wkt : text);
  if (code === "4326")
    return { name: "WGS 84", epsg: 4326, geographic: true, notices: [], toWgs84() {}, fromWgs84() {}, wkt };
  const { default: proj4 } = await import("proj4");
  try {
    const [name, definition] = code ? require("proj4-list")[`EPSG:${code}`] : [/"(.*?)"/.exec(text)?.[1] ?? text, text];
    const converter = proj4(definition, "EPSG:4326");
    const each = (convert: (position: number[]) => number[]) => (coords: Float64Array) => {
      for (let at = 0; at < coords.length; at += 2) coords.set(convert([coords[at], coords[at + 1]]), at);
    };
    return {
      name,
      epsg: code ? Number(code) : undefined,
      geographic: /^GEOG|longlat/.test(definition),
      notices: [],
      toWgs84: each(converter.forward),
      fromWgs84: each(converter.inverse),
      wkt,
    };
  } catch {
    throw new TilestageError("crs", { file, problem: `The coordinate system ${text.slice(0, 60)} is unknown.` });
  }
}

/** Transforms x, y pairs in place. A position that cannot be transformed becomes NaN. */
export function createTransform(from: Crs, to: Crs): (coords: Float64Array) => void {
  if (from.epsg !== undefined && from.epsg === to.epsg) return () => {};
  return (coords) => {
    from.toWgs84(coords);
    to.fromWgs84(coords);
  };
}
