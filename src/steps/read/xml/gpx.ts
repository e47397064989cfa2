import { Kind } from "../../../core/features/geometry-tree.js";
import type { Reader } from "../source.js";
import { FeatureCollector, lineOrStop, putValue, readCollected, type SpilledPart, toNumber } from "./features.js";
import { attribute, child, type XmlElement } from "./parse.js";

const TEXT_ELEMENTS = ["name", "cmt", "desc", "src", "sym", "type", "link", "fix"];

/** Waypoints, routes and tracks, in the order of the file. A track's points are never all held as XML. */
export const reader: Reader<SpilledPart> = {
  async open(file, options, scratch) {
    const collector = new FeatureCollector(file, options, scratch, TEXT_ELEMENTS);
    const { remarks } = collector;
    let line = startLine();
    collector.parse("GPX", ["gpx"], {
      gather: ["wpt", "rtept", "trkpt", "extensions", "number", ...TEXT_ELEMENTS],
      element(element, ancestors, length) {
        const parent = ancestors.at(-1);
        if (element.name === "wpt") {
          const values = new Map<string, string>();
          for (const field of element.children) putField(values, field);
          collector.add({ geometry: { kind: Kind.Point, xy: positionOf(element) }, values }, length);
        } else if (element.name === "trkpt" || element.name === "rtept") {
          if (parent !== line.segment) line.segments.push((line.xy = []));
          line.segment = parent;
          // A receiver that has lost its fix logs points with no position.
          if (attribute(element, "lon") || attribute(element, "lat")) line.xy.push(...positionOf(element));
          else remarks.add("Points of a track or route that have no position were passed over.");
          line.points++;
          line.end = child(element, "time")?.text.trim() || line.end;
          line.start ??= line.end;
        } else if (parent?.name === "trk" || parent?.name === "rte") putField(line.values, element);
      },
      end(name) {
        if (name !== "trk" && name !== "rte") return;
        const { values, segments, points, start, end } = line;
        putValue(values, "start", start);
        putValue(values, "end", end);
        const parts = segments.map((xy) => lineOrStop(xy, remarks));
        collector.add({ geometry: { kind: Kind.GeometryCollection, parts }, values }, 16 * points);
        line = startLine();
      },
    });
    return [collector.finish("gpx")];
  },

  read: readCollected,
};

/** The route or track that is being read. */
interface Line {
  values: Map<string, string>;
  segments: number[][];
  points: number;
  /** The last of the segments, and its element. */
  xy: number[];
  segment?: XmlElement;
  start?: string;
  end?: string;
}

const startLine = (): Line => ({ values: new Map(), segments: [], points: 0, xy: [] });
/** Programs that follow their locale write decimal commas. */
const positionOf = (point: XmlElement) =>
  ["lon", "lat"].map((name) => toNumber(attribute(point, name)?.replace(",", ".")));

/** Extensions nest their values, and each is named by its own element. */
function putField(values: Map<string, string>, field: XmlElement): void {
  if (field.name === "link") putValue(values, "link", attribute(field, "href"));
  else if (field.children.length === 0) putValue(values, field.name, field.text);
  else for (const inner of field.children) putField(values, inner);
}
