import { type GeometryTree, Kind } from "../../../core/features/geometry-tree.js";
import { lineOrStop, toNumber } from "./features.js";
import { parseCoordinates } from "./kml-coordinates.js";
import { child, childrenNamed, type XmlElement } from "./parse.js";

const LOOSE =
  "Some coordinates are not written as KML asks (longitude,latitude,height, with spaces between positions). " +
  "They were read as their numbers suggest.";

/** Only the first two are KML's own. */
const COLLECTION = /^(MultiGeometry|MultiTrack|MultiPoint|MultiLineString|MultiPolygon|GeometryCollection)$/;

/** The geometries among an element's children. */
export function readGeometries(parent: XmlElement, notices: Set<string>): GeometryTree[] {
  return parent.children.flatMap((element): GeometryTree | GeometryTree[] => {
    switch (element.name) {
      case "Point": {
        const xy = readCoordinates(element, notices);
        const isOnePlace = xy.every((value, at) => value === xy[at % 2]);
        return { kind: Kind.Point, xy: isOnePlace ? xy.slice(0, 2) : [NaN, NaN] };
      }
      case "LineString":
      case "LinearRing":
        return { kind: Kind.LineString, xy: readCoordinates(element, notices) };
      case "Polygon":
        return readPolygons(element, notices);
      case "Track": {
        // An empty coord marks a moment at which the position is not known.
        const known = childrenNamed(element, "coord").filter(({ text }) => text.trim() !== "");
        const xy = known.flatMap(({ text }) => {
          const [x, y] = text.trim().split(/[\s,]+/);
          return [toNumber(x), toNumber(y)];
        });
        return lineOrStop(xy, notices);
      }
      case "Model": {
        const location = child(element, "Location");
        return { kind: Kind.Point, xy: ["longitude", "latitude"].map((name) => toNumber(child(location, name)?.text)) };
      }
      default:
        return COLLECTION.test(element.name) ? readGeometries(element, notices) : [];
    }
  });
}

/** The times of the positions of all the tracks among an element's children. */
export function trackTimes(parent: XmlElement): string[] {
  return parent.children.flatMap((element) => {
    if (element.name !== "Track") return COLLECTION.test(element.name) ? trackTimes(element) : [];
    return childrenNamed(element, "when").flatMap(({ text }) => text.trim() || []);
  });
}

/** A polygon should have one outer ring. Where it has several, each takes the holes that follow it. */
function readPolygons(polygon: XmlElement, notices: Set<string>): GeometryTree[] {
  const polygons: GeometryTree[][] = [];
  const earlyHoles: GeometryTree[] = [];
  for (const boundary of polygon.children) {
    for (const element of childrenNamed(boundary, "LinearRing")) {
      const ring = { kind: Kind.LineString, xy: readCoordinates(element, notices) };
      if (boundary.name === "outerBoundaryIs") polygons.push([ring, ...earlyHoles.splice(0)]);
      else if (boundary.name === "innerBoundaryIs") (polygons.at(-1) ?? earlyHoles).push(ring);
    }
  }
  return (polygons.length > 0 ? polygons : [[]]).map((parts) => ({ kind: Kind.Polygon, parts }));
}

function readCoordinates(element: XmlElement, notices: Set<string>): number[] {
  const { xy, loose } = parseCoordinates(child(element, "coordinates")?.text ?? "", element.name === "Point");
  if (loose) notices.add(LOOSE);
  return xy;
}
