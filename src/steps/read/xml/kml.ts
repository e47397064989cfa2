import { Kind } from "../../../core/features/geometry-tree.js";
import type { Reader } from "../source.js";
import { FeatureCollector, putValue, readCollected, type SpilledPart, type TextFeature } from "./features.js";
import { readGeometries, trackTimes } from "./kml-geometry.js";
import { attribute, child, childrenNamed, type XmlElement } from "./parse.js";

const ROOTS = ["kml", "Document", "Folder", "Placemark"];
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
    const collector = new FeatureCollector(file, options, scratch, [...TEXT_ELEMENTS, "folder"]);
    const folderNames = new WeakMap<XmlElement, string>();
    const folders = new Set<string>();
    const { remarks } = collector;
    let hasOwnFolder = false;
    collector.parse("KML", ROOTS, {
      gather: ["Placemark", "SimpleField", "name", ...Object.keys(NOT_READ)],
      element(element, ancestors, length) {
        if (element.name === "Placemark") {
          const feature = readPlacemark(element, remarks);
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
        } else if (element.name !== "NetworkLink" || !options.isInnerLink?.(linkOf(element))) {
          remarks.add(NOT_READ[element.name]);
        }
      },
    });
    // A folder that everything is in tells nothing apart.
    if (folders.size < 2 && !hasOwnFolder) collector.leaveOut("folder");
    return [collector.finish("kml")];
  },

  read: readCollected,
};

/** KML 2.0 has `Url` for `Link`. */
const linkOf = (link: XmlElement) => child(child(link, "Link") ?? child(link, "Url"), "href")?.text ?? "";

function readPlacemark(placemark: XmlElement, notices: Set<string>): TextFeature {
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
  const times = child(placemark, "TimeSpan") ? [] : trackTimes(placemark);
  putValue(values, "start", times[0]);
  putValue(values, "end", times.at(-1));
  const parts = readGeometries(placemark, notices);
  return { values, geometry: parts.length > 0 ? { kind: Kind.GeometryCollection, parts } : "no geometry" };
}

/** Descriptions are often HTML that was not escaped; its words are kept. */
function allText(element: XmlElement | undefined): string | undefined {
  return element && element.text + element.children.map(allText).join(" ");
}
