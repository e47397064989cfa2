import { closeSync, openSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { extname, resolve } from "node:path";
import { checkFileTarget, replaceFile } from "../../archive/replace.js";
import type { TileBatch, TilesetInfo, TilesetTarget } from "../../archive/tileset.js";
import { writeTileset } from "../../archive/write.js";
import { type FileRange, withFiles } from "../../store/files.js";
import { tilestats, vectorLayers } from "../../summary/metadata.js";
import type { Summary, ZoomSummary } from "../../summary/types.js";
import { batchIn } from "../../tile/sections.js";
import { VERSION } from "../../version.js";
import { copyRange } from "../cache/entry.js";
import type { RunOptions, TileOptions } from "../tile-options.js";
import type { Outline } from "./describe.js";
import type { PlacedSection } from "./pyramid.js";

/** What a tileset needs besides its tiles. */
export interface Cover {
  outline: Outline;
  compression: TilesetInfo["compression"];
  /** By layer, in the outline's order. */
  descriptions: (string | undefined)[];
}

export type Destination = Pick<TileOptions, "output" | "format" | "summary" | "searchIndex">;

/** Where each result goes, as absolute paths. Refuses a place that cannot take it, before any work is done. */
export async function resolveDestination({ output, format, summary, searchIndex }: Destination, root: string) {
  const path = resolve(root, output);
  const target: TilesetTarget = {
    path,
    format: format ?? (extname(path).toLowerCase() === ".mbtiles" ? "mbtiles" : "pmtiles"),
  };
  if (target.format === "folder") await (await import("../../archive/folder/write.js")).checkFolderTarget(path);
  else await checkFileTarget(path);
  const summaryPath = summary === undefined ? undefined : resolve(root, summary);
  if (summaryPath) await checkFileTarget(summaryPath);
  return {
    target,
    summaryPath,
    searchPath: resolve(root, searchIndex ?? `${path.replace(/\.(pm|mb)tiles$/i, "")}.search`),
  };
}

/** Joins sections into a tileset: zoom by zoom, and within a zoom in the order of the plan. */
export async function assemble(
  target: TilesetTarget,
  cover: Cover,
  sections: PlacedSection[],
  { signal, onProgress }: RunOptions,
  keepCopy?: (archive: string, summary: Summary) => Promise<void>,
): Promise<Summary> {
  const ordered = sections.toSorted((a, b) => a.zoom - b.zoom || a.branch - b.branch);
  const { bytes } = await writeTileset(target, readSections(ordered, onProgress), infoOf(cover), {
    signal,
    whenWhole: keepCopy && ((archive, size) => keepCopy(archive, completeSummary(cover.outline, sections, size))),
  });
  return completeSummary(cover.outline, sections, bytes);
}

function* readSections(sections: PlacedSection[], onProgress: RunOptions["onProgress"]): Iterable<TileBatch> {
  const total = sections.reduce((sum, { length }) => sum + length, 0);
  const buffer = new Uint8Array(sections.reduce((most, { length }) => Math.max(most, length), 0));
  let done = 0;
  for (const { file, offset, length, entries } of sections) {
    withFiles((files) => files.read(file, offset, buffer, 0, length));
    if (entries > 0) yield batchIn(buffer.subarray(0, length), entries);
    onProgress?.({ phase: "write", done: (done += length), total });
  }
}

function infoOf({ outline, compression, descriptions }: Cover): TilesetInfo {
  const { minZoom, maxZoom, bounds, view, title, description, attribution } = outline;
  const layers = outline.layers.filter(({ features }) => features > 0);
  const describe = (name: string) => descriptions[outline.layers.findIndex((layer) => layer.name === name)] ?? "";
  const longitude = view.center[0] - 360 * Math.round(view.center[0] / 360);
  const metadata = {
    // Not the output's name, which would make the same input give other bytes.
    name:
      title ??
      layers
        .map(({ name }) => name)
        .slice(0, 8)
        .join(", "),
    description,
    attribution,
    type: "overlay",
    generator: `tilestage ${VERSION}`,
    vector_layers: vectorLayers(layers).map((layer) => ({ ...layer, description: describe(layer.id) })),
    tilestats: tilestats(layers),
  };
  const zoom = Math.max(minZoom, Math.min(maxZoom, Math.floor(view.zoom)));
  return { minZoom, maxZoom, bounds, center: [longitude, view.center[1], zoom], compression, metadata };
}

export function completeSummary(outline: Outline, sections: PlacedSection[], bytes: number): Summary {
  const zooms = Array.from({ length: outline.maxZoom - outline.minZoom + 1 }, (_, index): ZoomSummary => {
    return { zoom: outline.minZoom + index, tiles: 0, bytes: 0, largest: 0, thinned: 0, specks: 0, reducedTiles: 0 };
  });
  let lostAtLast = 0;
  for (const { zoom, tiles, bytes: size, largest, losses } of sections) {
    const total = zooms[zoom - outline.minZoom];
    total.tiles += tiles;
    total.bytes += size;
    total.largest = Math.max(total.largest, largest);
    total.thinned += losses.overBudget + losses.byRequest;
    total.specks += losses.specks;
    total.reducedTiles += losses.reducedTiles;
    if (zoom === outline.maxZoom) lostAtLast += losses.overBudget;
  }
  const notices = [...outline.notices];
  if (lostAtLast > 0) {
    notices.push(
      `${lostAtLast} features did not fit their tiles at the last zoom, ${outline.maxZoom}. Raise the last zoom or the tile budget to show them.`,
    );
  }
  // As it would be read back, so that a summary is the same from a build, the cache and a file.
  return JSON.parse(JSON.stringify({ ...outline, notices, zooms, bytes })) as Summary;
}

export async function writeSummary(path: string | undefined, summary: Summary): Promise<void> {
  if (path) await replaceFile(path, (temporary) => writeFile(temporary, `${JSON.stringify(summary)}\n`));
}

/** Makes a file of a range of another. */
export function extractRange(range: FileRange, path: string): Promise<void> {
  return replaceFile(path, async (temporary) => {
    const descriptor = openSync(temporary, "wx");
    try {
      copyRange(range, (bytes) => writeFileSync(descriptor, bytes));
    } finally {
      closeSync(descriptor);
    }
  });
}
