import { TilestageError } from "../../core/errors.js";
import { Allowance } from "./archives/unpacking.js";
import type { FeatureBatch } from "../../core/features/batch.js";
import type { NamedFile } from "./files.js";
import { extensionOf, isSidecar, withoutGz } from "./names.js";
import { mayBeGeoJson, sniff } from "./sniff.js";
import type { Dataset, Reader, ReadOptions, Source } from "./source.js";
import { refuseUnread, unreadByName } from "./unread-formats.js";

/** By the name that its datasets carry as `format`. A reader loads only when its format appears. */
const FORMATS: Record<string, { extensions: string[]; load: () => Promise<{ reader: Reader }> }> = {
  geojson: {
    extensions: [".geojson", ".json", ".geojsonl", ".geojsons", ".geojsonseq", ".ndgeojson", ".ndjson", ".jsonl"],
    load: () => import("./geojson/reader.js"),
  },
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

const ARCHIVES = [".zip", ".kmz", ".shz"];

/** Every extension that is read, with or without `.gz` after it. */
export function knownExtensions(): string[] {
  return [...Object.values(FORMATS).flatMap(({ extensions }) => extensions), ...ARCHIVES];
}

/** Whether a file that nobody named should be read. Extensions that other things share are not enough. */
export function holdsGeodata(file: NamedFile): boolean {
  const extension = extensionOf(file.path);
  if (extension === ".json" && file.path === withoutGz(file.path)) return mayBeGeoJson(file);
  return knownExtensions().includes(extension) && extension !== ".txt" && extension !== ".xml";
}

export function openSource(source: Source, options: ReadOptions, scratch: string): Promise<Dataset[]> {
  return openFile(source, options, scratch);
}

/** Reads the dataset's parts in turn. A job is given a dataset with only the part that it is to read. */
export async function* readDataset(dataset: Dataset): AsyncIterable<FeatureBatch> {
  const { reader } = await FORMATS[dataset.format].load();
  for (const part of dataset.parts) yield* reader.read(dataset, part);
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
  const unread = unreadByName(file.label);
  if (unread) throw refuseUnread(file.label, unread);
  throw new TilestageError("input", {
    file: file.label,
    problem: isSidecar(file.path)
      ? "This is only a sidecar of another file."
      : "This is not geodata in a known format.",
    remedy: isSidecar(file.path) ? "Name the .shp or other main file." : `Use one of: ${knownExtensions().join(", ")}.`,
  });
}

/** Content decides the format where it can, because downloads are often misnamed. */
async function openFile(
  file: NamedFile,
  options: ReadOptions,
  scratch: string,
  allowance?: Allowance,
  depth = 0,
): Promise<Dataset[]> {
  const content = sniff(file);
  if (content === ".gz" || content === ".zip") {
    const shared = allowance ?? new Allowance(file);
    shared.checkDepth(depth);
    const { openArchive } = await (content === ".gz" ? import("./archives/gzip.js") : import("./archives/zip.js"));
    const open = (inner: NamedFile, innerOptions: ReadOptions) =>
      openFile(inner, innerOptions, scratch, shared, depth + 1);
    return openArchive(file, options, { scratch, allowance: shared, open });
  }
  const extension = extensionOf(file.path);
  const trusted = isSidecar(file.path) || (knownExtensions().includes(extension) && !ARCHIVES.includes(extension));
  return openAs(content === "table" ? (trusted ? extension : ".csv") : (content ?? extension), file, options, scratch);
}
