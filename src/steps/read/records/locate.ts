import { type NamedFile, readRange } from "../files.js";
import { CLOSE_ARRAY, CLOSE_OBJECT, COLON, COMMA, isSeparator, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from "../json/bytes.js";
import { END, JsonSkimmer } from "../json/skimmer.js";
import { PART_BYTES } from "../source.js";

/** A list of records: an array, or objects one after another to the end of the file. */
export interface RecordList {
  /** The key that it is under, if any. */
  name: string;
  start: number;
  isArray: boolean;
}

const GEOJSON_MEMBERS = new Set(["features", "geometry", "geometries", "coordinates", "arcs"]);
const GEOJSON_TYPES = new Set(["Feature", "FeatureCollection", "Topology"]);
const PROBED_RECORDS = 300;

/** The lists of plain records in a JSON file. None if it may be GeoJSON or TopoJSON, whose readers explain any fault. */
export function locateRecords(file: NamedFile): RecordList[] {
  const skimmer = new JsonSkimmer(file.path);
  const first = skimmer.peek(isSeparator);
  const start = skimmer.position;
  if (first === OPEN_ARRAY) return wholeFile(true);

  const lists: RecordList[] = [];
  if (!isRecord((name) => lists.push({ name, start: skimmer.position, isArray: true }))) return [];
  if (skimmer.peek(isSeparator) !== END) return wholeFile(false);
  return lists.filter((list) => {
    skimmer.position = list.start;
    return holdsRecords(true);
  });

  /** Features may follow any number of objects of another kind. */
  function wholeFile(isArray: boolean): RecordList[] {
    const hasFeatures = () => /"type"\s*:\s*"Feature"/.test(readRange(file.path, 0, PART_BYTES).toString("latin1"));
    return holdsRecords(isArray) && !hasFeatures() ? [{ name: "", start, isArray }] : [];
  }

  function holdsRecords(isArray: boolean): boolean {
    if (isArray) skimmer.take(OPEN_ARRAY);
    for (let count = 0; count < PROBED_RECORDS; count++) {
      const next = skimmer.peek(isSeparator);
      if (next === END || next === CLOSE_ARRAY) return count > 0;
      // A file that is cut short in a later record is still a table, whose reader says so.
      if (!isRecord()) return count > 0 && skimmer.peek() === END;
    }
    return true;
  }

  /** Steps over an object, unless it has a member of GeoJSON's. */
  function isRecord(onArray?: (key: string) => void): boolean {
    if (!skimmer.take(OPEN_OBJECT)) return false;
    while (!skimmer.take(CLOSE_OBJECT)) {
      const key = text();
      if (key === undefined || GEOJSON_MEMBERS.has(key) || !skimmer.take(COLON)) return false;
      const next = skimmer.peek();
      if (next === OPEN_ARRAY) onArray?.(key);
      if (key === "type" && next === QUOTE ? GEOJSON_TYPES.has(text() ?? "Feature") : !skimmer.skip()) return false;
      skimmer.take(COMMA);
    }
    return true;
  }

  function text(): string | undefined {
    if (skimmer.peek() !== QUOTE) return undefined;
    const from = skimmer.position;
    if (!skimmer.skip()) return undefined;
    try {
      return JSON.parse(readRange(file.path, from, skimmer.position).toString());
    } catch {
      return undefined;
    }
  }
}
