import { type GeometryTree, Kind } from "../geometry/tree.js";
import type { Reader } from "../source.js";
import {
  FeatureCollector,
  putValue,
  readCollected,
  readXmlText,
  type SpilledPart,
  type TextFeature,
  toNumber,
  wrongRoot,
} from "./features.js";
import { attribute, child, childrenNamed, parseXml, type XmlElement } from "./parse.js";

const TEXT_ELEMENTS = ["name", "description", "address", "phoneNumber"];
/** Every feature in a folder repeats its name. */
const MAX_FOLDER_NAME = 256;
const NOT_READ: Record<string, string> = {
  NetworkLink: "Network links are not followed. Download what they point to, and use that file.",
  GroundOverlay: "Image overlays are not read.",
  PhotoOverlay: "Image overlays are not read.",
};

export const reader: Reader<SpilledPart> = {
  async open(file, options, scratch) {
    const notices: string[] = [];
    const collector = new FeatureCollector(file.label, scratch, [...TEXT_ELEMENTS, "folder"]);
    const folderNames = new WeakMap<XmlElement, string>();
    const folders = new Set<string>();
    let hasOwnFolder = false;
    const root = parseXml(readXmlText(file, options, notices), file.label, {
      gather: ["Placemark", "SimpleField", "name", ...Object.keys(NOT_READ)],
      element(element, ancestors, length) {
        if (element.name === "Placemark") {
          const feature = readPlacemark(element);
          const folder = ancestors.flatMap((ancestor) => folderNames.get(ancestor) ?? []).join("/");
          hasOwnFolder ||= feature.values.has("folder");
          if (!feature.values.has("folder")) putValue(feature.values, "folder", folder);
          if (folders.size < 2) folders.add(folder);
          collector.add(feature, length);
        } else if (element.name === "name") {
          const parent = ancestors.at(-1);
          if (parent?.name === "Folder") folderNames.set(parent, element.text.trim().slice(0, MAX_FOLDER_NAME));
        } else if (element.name === "SimpleField") {
          if (/string$/i.test(attribute(element, "type") ?? ""))
            collector.textColumns.add(attribute(element, "name") ?? "");
        } else if (!notices.includes(NOT_READ[element.name])) notices.push(NOT_READ[element.name]);
      },
    });
    if (!["kml", "Document", "Folder", "Placemark"].includes(root)) throw wrongRoot(file.label, root, "KML");
    // A folder that everything is in tells nothing apart.
    if (folders.size < 2 && !hasOwnFolder) collector.leaveOut("folder");
    return [collector.finish("kml", options, notices)];
  },

  read: readCollected,
};

function readPlacemark(placemark: XmlElement): TextFeature {
  const values = new Map<string, string>();
  for (const name of TEXT_ELEMENTS) putValue(values, name, allText(child(placemark, name)));
  putValue(values, "timestamp", child(child(placemark, "TimeStamp"), "when")?.text);
  for (const name of ["begin", "end"]) putValue(values, name, child(child(placemark, "TimeSpan"), name)?.text);
  for (const data of child(placemark, "ExtendedData")?.children ?? []) {
    if (data.name === "Data") putValue(values, attribute(data, "name"), allText(child(data, "value")));
    else if (data.name !== "SchemaData") putValue(values, data.name, allText(data));
    for (const field of childrenNamed(data, "SimpleData")) putValue(values, attribute(field, "name"), allText(field));
  }
  if (!values.has("id")) putValue(values, "id", attribute(placemark, "id"));
  const parts = placemark.children.flatMap((element) => readGeometry(element) ?? []);
  return { values, geometry: parts.length > 0 ? { kind: Kind.GeometryCollection, parts } : "no geometry" };
}

/** Descriptions are often HTML that was not escaped; its words are kept. */
function allText(element: XmlElement | undefined): string | undefined {
  return element && element.text + element.children.map(allText).join(" ");
}

function readGeometry(element: XmlElement): GeometryTree | undefined {
  switch (element.name) {
    case "Point": {
      const xy = readCoordinates(element);
      return { kind: Kind.Point, xy: xy.length > 2 ? [NaN, NaN] : xy };
    }
    case "LineString":
    case "LinearRing":
      return { kind: Kind.LineString, xy: readCoordinates(element) };
    case "Polygon": {
      const holes = childrenNamed(element, "innerBoundaryIs").flatMap((inner) => childrenNamed(inner, "LinearRing"));
      const rings = [child(child(element, "outerBoundaryIs"), "LinearRing"), ...holes];
      return { kind: Kind.Polygon, parts: rings.map((ring) => ({ kind: Kind.LineString, xy: readCoordinates(ring) })) };
    }
    case "Track": {
      // An empty coord marks a moment at which the position is not known.
      const known = childrenNamed(element, "coord").filter(({ text }) => text.trim() !== "");
      const xy = known.flatMap(({ text }) => firstTwo(text.trim().split(/[\s,]+/)));
      return { kind: xy.length === 2 ? Kind.Point : Kind.LineString, xy };
    }
    case "Model": {
      const location = child(element, "Location");
      return { kind: Kind.Point, xy: ["longitude", "latitude"].map((name) => toNumber(child(location, name)?.text)) };
    }
    case "MultiGeometry":
    case "MultiTrack":
      return { kind: Kind.GeometryCollection, parts: element.children.flatMap((member) => readGeometry(member) ?? []) };
    default:
      return undefined;
  }
}

const firstTwo = (numbers: string[]) => [toNumber(numbers[0]), toNumber(numbers[1])];

/** Tuples are parted by spaces, but hand-written ones have spaces after their commas too. */
function readCoordinates(element: XmlElement | undefined): number[] {
  const text = child(element, "coordinates")?.text.trim().replace(/\s+/g, " ").replace(/ ?, ?/g, ",");
  const xy: number[] = [];
  for (const tuple of text ? text.split(" ") : []) {
    const numbers = tuple.replace(/,$/, "").split(",");
    // More than three means decimal commas or missing spaces, and then no reading is safe.
    xy.push(...(numbers.length > 3 ? [NaN, NaN] : firstTwo(numbers)));
  }
  return xy;
}
