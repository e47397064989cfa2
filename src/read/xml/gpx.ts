import { type GeometryTree, Kind } from "../geometry/tree.js";
import type { Reader } from "../source.js";
import {
  FeatureCollector,
  putValue,
  readCollected,
  readXmlText,
  type SpilledPart,
  toNumber,
  wrongRoot,
} from "./features.js";
import { attribute, child, parseXml, type XmlElement } from "./parse.js";

const TEXT_ELEMENTS = ["name", "cmt", "desc", "src", "sym", "type", "link", "fix"];

/** Waypoints, routes and tracks, in the order of the file. A track's points are never all held as XML. */
export const reader: Reader<SpilledPart> = {
  async open(file, options, scratch) {
    const notices: string[] = [];
    const collector = new FeatureCollector(file.label, scratch, TEXT_ELEMENTS);
    let line = startLine();
    const root = parseXml(readXmlText(file, options, notices), file.label, {
      gather: ["wpt", "rtept", "trkpt", "extensions", "number", ...TEXT_ELEMENTS],
      element(element, ancestors, length) {
        const parent = ancestors.at(-1);
        if (element.name === "wpt") {
          const values = new Map<string, string>();
          for (const field of element.children) putField(values, field);
          collector.add({ geometry: { kind: Kind.Point, xy: positionOf(element) }, values }, length);
        } else if (element.name === "trkpt" || element.name === "rtept") {
          if (parent !== line.segment) line.parts.push({ kind: Kind.LineString, xy: (line.xy = []) });
          line.segment = parent;
          line.xy.push(...positionOf(element));
          line.points++;
          line.end = child(element, "time")?.text ?? line.end;
          line.start ??= line.end;
        } else if (parent?.name === "trk" || parent?.name === "rte") putField(line.values, element);
      },
      end(name) {
        if (name !== "trk" && name !== "rte") return;
        const { values, parts, points, start, end } = line;
        putValue(values, "start", start);
        putValue(values, "end", end);
        collector.add({ geometry: { kind: Kind.MultiLineString, parts }, values }, 16 * points);
        line = startLine();
      },
    });
    if (root !== "gpx") throw wrongRoot(file.label, root, "GPX");
    return [collector.finish("gpx", options, notices)];
  },

  read: readCollected,
};

/** The route or track that is being read. */
interface Line {
  values: Map<string, string>;
  parts: GeometryTree[];
  points: number;
  /** The last of the parts, and its element. */
  xy: number[];
  segment?: XmlElement;
  start?: string;
  end?: string;
}

const startLine = (): Line => ({ values: new Map(), parts: [], points: 0, xy: [] });
const positionOf = (point: XmlElement) => [toNumber(attribute(point, "lon")), toNumber(attribute(point, "lat"))];

/** Extensions nest their values, and each is named by its own element. */
function putField(values: Map<string, string>, field: XmlElement): void {
  if (field.name === "link") putValue(values, "link", attribute(field, "href"));
  else if (field.children.length === 0) putValue(values, field.name, field.text);
  else for (const inner of field.children) putField(values, inner);
}
