import { closeSync, openSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { plural, sum } from "../../core/figures.js";
import type { RasterSummary } from "../../core/summary/rasters.js";
import type { Summary, ZoomSummary } from "../../core/summary/types.js";
import { replaceFile } from "../../steps/archive/replace.js";
import type { TileBatch, TilesetTarget } from "../../steps/archive/tileset.js";
import { writeTileset } from "../../steps/archive/write.js";
import { type FileRange, withFiles } from "../../steps/store/files.js";
import { batchIn } from "../../steps/tile/sections.js";
import { type Losses, noLosses } from "../../steps/tile/settings.js";
import { copyRange } from "../cache/entry.js";
import type { RunOptions } from "../options/run-options.js";
import { type Cover, infoOf, rasterInfoOf } from "./cover.js";
import type { Outline } from "./describe.js";
import { rastersFolder } from "./destination.js";
import type { PlacedSection } from "./pyramid.js";
import { slugOf } from "./slug.js";

/** Joins sections into a tileset: zoom by zoom, and within a zoom in the order of the plan. */
export async function assemble(
  target: TilesetTarget,
  cover: Cover,
  sections: PlacedSection[],
  { signal, onProgress }: RunOptions,
  keepCopy?: (archive: string, summary: Summary) => Promise<void>,
): Promise<Summary> {
  const { outline } = cover;
  const ordered = sections.toSorted((a, b) => a.zoom - b.zoom || a.branch - b.branch);
  const sectionsOf = (raster?: number) => ordered.filter((section) => section.raster === raster);
  const isAlone = outline.layers.length === 0 && outline.rasters?.length === 1 && !outline.rasters[0].inPlace;
  const folder = basename(rastersFolder(target.path));
  const rasters: RasterSummary[] = [];
  for (const [at, raster] of (outline.rasters ?? []).entries()) {
    const path = isAlone || raster.inPlace ? undefined : `${folder}/${slugOf(raster.name)}.pmtiles`;
    const own: TilesetTarget = path ? { path: join(dirname(target.path), path), format: "pmtiles" } : target;
    const tiles = readSections(sectionsOf(at), onProgress);
    const { bytes } = raster.inPlace ? raster : await writeTileset(own, tiles, rasterInfoOf(cover, raster), { signal });
    rasters.push({ ...raster, path, bytes, tiles: sum(sectionsOf(at).map((section) => section.tiles)) });
  }
  const empty = rasters.filter(({ tiles, inPlace }) => tiles === 0 && !inPlace);
  const notices = [
    ...outline.notices,
    ...empty.map(({ name }) => `None of the raster "${name}" is on the map. Check its place, and any \`clip\`.`),
  ];
  const whole = rasters.length > 0 ? { ...outline, rasters, notices } : outline;
  if (isAlone) return completeSummary(whole, sections, rasters[0].bytes);
  const { bytes } = await writeTileset(target, readSections(sectionsOf(), onProgress), infoOf(cover), {
    signal,
    whenWhole: keepCopy && ((archive, size) => keepCopy(archive, completeSummary(whole, sectionsOf(), size))),
  });
  return completeSummary(whole, sectionsOf(), bytes);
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

export function completeSummary(outline: Outline, sections: PlacedSection[], bytes: number): Summary {
  const totals = Array.from({ length: outline.maxZoom - outline.minZoom + 1 }, (_, index) => {
    return { zoom: outline.minZoom + index, tiles: 0, bytes: 0, largest: 0, losses: noLosses() };
  });
  for (const { zoom, tiles, bytes: size, largest, losses } of sections) {
    const total = totals[zoom - outline.minZoom];
    total.tiles += tiles;
    total.bytes += size;
    total.largest = Math.max(total.largest, largest);
    // By the section's own keys, of which a shard of release 0.1 has fewer.
    for (const key of Object.keys(losses) as (keyof Losses)[]) total.losses[key] += losses[key];
  }
  const zooms = totals.map(({ losses, ...total }): ZoomSummary => {
    const { overBudget, byRequest, clustered, parts, specks, filled, reducedTiles } = losses;
    return {
      ...total,
      thinned: overBudget + byRequest - clustered,
      thinnedParts: parts,
      clustered,
      specks,
      filledHoles: filled,
      reducedTiles,
    };
  });
  const notices = [...outline.notices, ...lastZoomNotices(outline.maxZoom, totals.at(-1)!.losses)];
  // As it would be read back, so that a summary is the same from a build, the cache and a file.
  return JSON.parse(JSON.stringify({ ...outline, notices, zooms, bytes })) as Summary;
}

function lastZoomNotices(zoom: number, { overBudget, parts, cut }: Losses): string[] {
  const lost = [overBudget > 0 && `${overBudget} features`, parts > 0 && `${parts} parts of features`].filter(Boolean);
  const notices = [];
  if (lost.length > 0) {
    notices.push(
      `${lost.join(" and ")} did not fit their tiles at the last zoom, ${zoom}. Raise the last zoom or the tile budget to show them.`,
    );
  }
  if (cut > 0) {
    notices.push(
      `MapLibre would not draw all the vertices or holes of ${plural(cut, "polygon")} in a tile of the last zoom, ${zoom}. Each was cut in pieces, and the cuts show in outlines. A deeper last zoom needs fewer.`,
    );
  }
  return notices;
}

export async function writeSummary(path: string | undefined, summary: Summary): Promise<void> {
  if (path) await replaceFile(path, (temporary) => writeFile(temporary, `${JSON.stringify(summary)}\n`));
}

/** Makes a file of ranges of others, after any `head`. */
export function extractRange(ranges: FileRange | FileRange[], path: string, head?: Uint8Array): Promise<void> {
  return replaceFile(path, async (temporary) => {
    const descriptor = openSync(temporary, "wx");
    try {
      if (head) writeFileSync(descriptor, head);
      for (const range of [ranges].flat()) copyRange(range, (bytes) => writeFileSync(descriptor, bytes));
    } finally {
      closeSync(descriptor);
    }
  });
}
