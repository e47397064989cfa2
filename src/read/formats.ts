import { TilestageError } from "../errors.js";
import type { FeatureBatch } from "./batch.js";
import type { NamedFile } from "./files.js";
import { extensionOf, withoutGz } from "./names.js";
import { mayBeGeoJson, sniff } from "./sniff.js";
import type { Dataset, Reader, ReadOptions, Source } from "./source.js";

/** By the name that its datasets carry as `format`. A reader loads only when its format appears. */
const FORMATS: Record<string, { extensions: string[]; load: () => Promise<{ reader: Reader }> }> = {};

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

export async function* readPart(dataset: Dataset, part: number): AsyncIterable<FeatureBatch> {
  yield* (await FORMATS[dataset.format].load()).reader.read(dataset, dataset.parts[part]);
}

/** Content decides the format where it can, because downloads are often misnamed. */
async function openFile(file: NamedFile, options: ReadOptions, scratch: string): Promise<Dataset[]> {
  const content = sniff(file);
  const named = formatOf(extensionOf(file.path));
  const format = content === "table" ? (named ?? formatOf(".csv")) : (formatOf(content) ?? named);
  if (!format) {
    throw new TilestageError("input", {
      file: file.label,
      problem: "This is not geodata in a known format.",
      remedy: `Use one of: ${knownExtensions().join(", ")}.`,
    });
  }
  return (await format.load()).reader.open({ path: file.path, label: file.label }, options, scratch);
}

function formatOf(extension = "") {
  return Object.values(FORMATS).find(({ extensions }) => extensions.includes(extension));
}
