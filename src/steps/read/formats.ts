import { TilestageError } from "../../core/errors.js";
import { type NamedFile, readRange } from "./files.js";
import { statOf } from "./glob.js";
import { extensionOf, isSidecar, withoutGz } from "./names.js";
import { locateRecords } from "./records/locate.js";
import { mayBeGeoJson, wideEncoding } from "./sniff.js";
import type { Dataset, Reader, ReadOptions } from "./source.js";
import { refuseUnread, unreadByContent, unreadByName } from "./unread-formats.js";

/** By the name that its datasets carry as `format`. A reader loads only when its format appears. */
export const FORMATS: Record<string, { extensions: string[]; load: () => Promise<{ reader: Reader }> }> = {
  geojson: {
    extensions: [".geojson", ".json", ".geojsonl", ".geojsons", ".geojsonseq", ".ndgeojson", ".ndjson", ".jsonl"],
    load: () => import("./geojson/reader.js"),
  },
  // Reached by way of the GeoJSON reader, which knows it by its content.
  json: { extensions: [], load: () => import("./records/reader.js") },
  boundaries: { extensions: [], load: () => import("./boundaries/reader.js") },
  postgres: { extensions: [], load: () => import("./postgres-rows.js") },
  topojson: { extensions: [".topojson"], load: () => import("./topojson.js") },
  shapefile: { extensions: [".shp"], load: () => import("./shapefile/reader.js") },
  geopackage: { extensions: [".gpkg"], load: () => import("./geopackage/reader.js") },
  flatgeobuf: { extensions: [".fgb"], load: () => import("./flatgeobuf/reader.js") },
  geoparquet: { extensions: [".parquet", ".geoparquet"], load: () => import("./parquet/reader.js") },
  kml: { extensions: [".kml"], load: () => import("./xml/kml.js") },
  gpx: { extensions: [".gpx"], load: () => import("./xml/gpx.js") },
  csv: { extensions: [".csv", ".tsv", ".psv", ".txt"], load: () => import("./csv/reader.js") },
  xlsx: { extensions: [".xlsx", ".xlsm"], load: () => import("./xlsx/reader.js") },
};

export const ARCHIVES = [".zip", ".kmz", ".shz"];

/** Every extension that is read, with or without `.gz` after it. */
export const EXTENSIONS = [...Object.values(FORMATS).flatMap(({ extensions }) => extensions), ...ARCHIVES];

export const isKnown = (path: string) => EXTENSIONS.includes(extensionOf(path));

/** Most .txt files are not tables, so that extension is not enough. */
export const isNamedAsGeodata = (path: string) => isKnown(path) && extensionOf(path) !== ".txt";

/** Whether a file that nobody named should be read. */
export function holdsGeodata(file: NamedFile): boolean {
  const isPlainJson = extensionOf(file.path) === ".json" && file.path === withoutGz(file.path);
  return isPlainJson ? mayBeGeoJson(file) : isNamedAsGeodata(file.path);
}

/** Whether its name is that of a format which is read only where there is no other geodata. */
export const isNamedAsSecondChoice = (path: string) => unreadByName(path)?.readAs !== undefined;

/** As that, or a `.json` file with no geometry of its own that is a table, which may still say where its rows are. */
export function isSecondChoice(file: NamedFile): boolean {
  if (!statOf(file.path) || /\.sql\.gz$/i.test(file.path)) return false;
  // A .tab is as likely to be a table with tabs.
  if (/\.tab$/i.test(file.path)) return unreadByContent(readRange(file.path, 0, 64)) !== undefined;
  if (isNamedAsSecondChoice(file.path)) return true;
  if (extensionOf(file.path) !== ".json") return false;
  // UTF-16 cannot be skimmed until it has been copied.
  return wideEncoding(readRange(file.path, 0, 4)) !== undefined || locateRecords(file).length > 0;
}

/** Opens a file with the reader for this extension, whatever the file is called. */
export async function openAs(
  extension: string,
  file: NamedFile,
  options: ReadOptions,
  scratch: string,
): Promise<Dataset[]> {
  const format = Object.values(FORMATS).find(({ extensions }) => extensions.includes(extension));
  if (format) return (await format.load()).reader.open(file, options, scratch);
  const unread = unreadByName(extension) ?? unreadByName(file.label);
  if (unread?.readAs === ".ods") return (await import("./ods/reader.js")).reader.open(file, options, scratch);
  if (unread?.readAs === ".arrow") return (await import("./arrow.js")).reader.open(file, options, scratch);
  if (unread?.readAs && unread.readAs !== ".sql")
    return (await import("./gdal.js")).openWithGdal(unread.readAs, file, options, scratch);
  if (unread) throw refuseUnread(file.label, unread);
  const [problem, remedy] = isSidecar(file.path)
    ? ["This is only a sidecar of another file.", "Name the .shp or other main file."]
    : ["This is not geodata in a known format.", `Use one of: ${EXTENSIONS.join(", ")}.`];
  throw new TilestageError("input", { file: file.label, problem, remedy });
}
