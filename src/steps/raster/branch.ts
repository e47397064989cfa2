// One job's tiles: a tile, and those below it down to where they come from rasters or from other jobs.
import { tileAt, tileId } from "../../core/grid/tile-id.js";
import { colorOfCode, TILE_SIZE } from "../../core/raster/values.js";
import type { RasterDescription } from "../../core/summary/rasters.js";
import { type FileRange, readRange } from "../store/files.js";
import type { Sink } from "../store/segment.js";
import { type Section, SectionWriter } from "../tile/sections.js";
import { type ChunkFile, Chunks } from "./chunks.js";
import { encodeTile } from "./codecs.js";
import { HALF, halve, newPlane, type Plane } from "./halve.js";
import { type MapFrame, openMapping } from "./mapping.js";
import { drawColors, drawValues } from "./sample.js";
import type { Placed } from "./source.js";
import { warpTile } from "./warp.js";

/** All that decides a raster's tiles, besides its pixels. */
export interface RasterSettings extends MapFrame, Pick<RasterDescription, "kind" | "encoding"> {
  smooth: boolean;
  /** The zooms that are kept, and the one at which pixels are drawn, which may be deeper. */
  minZoom: number;
  maxZoom: number;
  drawnZoom: number;
}

/** It has either rasters, the later on top, or the halves that the jobs below it left, by their tiles' ids. */
export interface RasterBranch {
  id: number;
  rasters?: (Placed & { chunks: ChunkFile[] })[];
  below?: { zoom: number; halves: Map<number, FileRange> };
}

export interface DrawnBranch {
  sections: Section[];
  /** Absent if it has no data. */
  half?: Omit<FileRange, "file">;
}

export async function drawBranch(
  { id, rasters = [], below }: RasterBranch,
  settings: RasterSettings,
  sink: Sink,
): Promise<DrawnBranch> {
  const { kind, encoding, smooth, minZoom, maxZoom, drawnZoom } = settings;
  const sections = new Map<number, SectionWriter>();
  const sources = await Promise.all(
    rasters.map(async (raster) => ({
      raster,
      mapping: await openMapping(raster, settings),
      chunks: new Chunks(raster.chunks),
    })),
  );

  function warp(tile: number[]): Plane {
    const plane = newPlane(kind, TILE_SIZE);
    for (const { raster, mapping, chunks } of sources) {
      const draw =
        plane instanceof Uint32Array
          ? drawColors(plane, chunks, raster)
          : drawValues(plane, chunks, raster, encoding!, smooth);
      warpTile(mapping, tile, draw);
    }
    return plane;
  }

  async function gather([z, x, y]: number[]): Promise<Plane> {
    const plane = newPlane(kind, TILE_SIZE);
    const children = [0, 1, 2, 3].map((part) => tileId(z + 1, 2 * x + (part & 1), 2 * y + (part >> 1)));
    for (const child of children.toSorted((a, b) => a - b)) {
      const part = children.indexOf(child);
      const half = await halfOf(child);
      const corner = HALF * ((part >> 1) * TILE_SIZE + (part & 1));
      for (let row = 0; half && row < HALF; row++)
        plane.set(half.subarray(row * HALF, (row + 1) * HALF), corner + row * TILE_SIZE);
    }
    return plane;
  }

  /** Adds a tile and those below it, in the order of their ids. */
  async function halfOf(id: number): Promise<Plane | undefined> {
    const tile = tileAt(id);
    const [z] = tile;
    if (z === below?.zoom) {
      const range = below.halves.get(id);
      return range && new (kind === "picture" ? Uint32Array : Float32Array)(readRange(range).buffer);
    }
    const plane = z === drawnZoom ? warp(tile) : await gather(tile);
    if (isEmpty(plane)) return undefined;
    if (z >= minZoom && z <= maxZoom) {
      if (!sections.has(z)) sections.set(z, new SectionWriter());
      const isPicture = plane instanceof Uint32Array;
      sections.get(z)!.add(id, 1, await encodeTile(isPicture ? plane : colorsOf(plane), !isPicture));
    }
    return halve(plane, kind);
  }

  const half = await halfOf(id);
  return {
    sections: Array.from(sections, ([zoom, section]) => section.write(zoom, sink)),
    half: half && { offset: sink.write(new Uint8Array(half.buffer)), length: half.byteLength },
  };
}

function isEmpty(plane: Plane): boolean {
  for (let at = 0; at < plane.length; at++) if (plane[at] !== 0) return false;
  return true;
}

function colorsOf(codes: Float32Array): Uint32Array {
  const colors = new Uint32Array(codes.length);
  for (let at = 0; at < codes.length; at++) colors[at] = colorOfCode(codes[at]);
  return colors;
}
