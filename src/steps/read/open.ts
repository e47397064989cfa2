import type { FeatureBatch } from "../../core/features/batch.js";
import { overLimit } from "../../core/features/limits.js";
import { Allowance } from "./archives/unpacking.js";
import type { NamedFile } from "./files.js";
import { ARCHIVES, EXTENSIONS, FORMATS, openAs } from "./formats.js";
import { isFolder } from "./glob.js";
import { extensionOf, isSidecar, POSTGRES_ROWS } from "./names.js";
import { IsRaster, isRaster } from "./rasters.js";
import { sniff } from "./sniff.js";
import type { Dataset, ReadOptions, Source } from "./source.js";
import { NoCoordinates, UnusableCoordinates } from "./table/no-coordinates.js";

/** Levels of archives inside one another. */
const MAX_ARCHIVE_DEPTH = 3;

/** Content decides the format where it can, because downloads are often misnamed. */
export function openSource(source: Source, sourceOptions: ReadOptions, scratch: string): Promise<Dataset[]> {
  if (isRaster(source)) return Promise.reject(new IsRaster(source.label));
  let allowance: Allowance | undefined;

  async function openFile(file: NamedFile, options: ReadOptions, depth: number): Promise<Dataset[]> {
    if (depth === 0 && file.path.endsWith(POSTGRES_ROWS))
      return (await FORMATS.postgres.load()).reader.open(file, options, scratch);
    const content = isFolder(file.path) ? ".gdb" : sniff(file);
    if (content === "table") return openAs(tableExtension(file.path), file, options, scratch);
    if (content !== ".gz" && content !== ".zip")
      return openAs(content ?? extensionOf(file.path), file, options, scratch);
    if (depth >= MAX_ARCHIVE_DEPTH) {
      const excess = `Archives are nested more than ${MAX_ARCHIVE_DEPTH} deep here`;
      throw overLimit(source.label, excess, "Unpack it, and use the files inside.");
    }
    allowance ??= new Allowance(source);
    const { openArchive } = await (content === ".gz" ? import("./archives/gzip.js") : import("./archives/zip.js"));
    const open = (inner: NamedFile, innerOptions: ReadOptions) => openFile(inner, innerOptions, depth + 1);
    return openArchive(file, options, { scratch, allowance, open });
  }

  return openFile(source, sourceOptions, 0).catch(async (error) => {
    const { values, x, y, wkt, latLon, lonLat } = sourceOptions;
    const lacksThem = error instanceof NoCoordinates && !(error instanceof UnusableCoordinates);
    if (!lacksThem || values !== "allowed" || (x ?? y ?? wkt ?? latLon ?? lonLat)) throw error;
    const tables = await openFile(source, { ...sourceOptions, values: "only" }, 0);
    return tables.map((table) => ({ ...table, values: { ...error.details, ...table.values } }));
  });
}

/** Text with separators is CSV, unless its name says what else it is. */
function tableExtension(path: string): string {
  const extension = extensionOf(path);
  return isSidecar(path) || (EXTENSIONS.includes(extension) && !ARCHIVES.includes(extension)) ? extension : ".csv";
}

/** Reads the dataset's parts in turn. A job is given a dataset with only the part that it is to read. */
export async function* readDataset(dataset: Dataset): AsyncIterable<FeatureBatch> {
  const { reader } = await FORMATS[dataset.format].load();
  for (const part of dataset.parts) yield* reader.read(dataset, part);
}
