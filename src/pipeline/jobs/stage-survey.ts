import { statSync } from "node:fs";
import { boundsOf, emptyBounds, extendBounds } from "../../core/geometry/planar/bounds.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { matrixBounds } from "../../core/grid/tile-matrix-sets/matrix.js";
import { createPlacer } from "../../steps/prepare/place.js";
import { readRange } from "../../steps/read/files.js";
import { readDataset } from "../../steps/read/open.js";
import type { Dataset } from "../../steps/read/source.js";
import type { StagingSettings } from "../../steps/stage/settings.js";
import { latticeOver, placeCells, type Sample } from "../../steps/stage/share.js";

export interface Survey {
  /** Holds all the dataset's features, in the tile matrix set's units. */
  reach: Bounds;
  samples: Sample[];
  /** The bounds that the file states, in its own units, when they were taken on trust. */
  stated?: Bounds;
}

const BYTES_PER_SAMPLE = 64 << 10;

/** Finds where a dataset lies and how its weight is spread, as cheaply as its format allows. */
export async function run(job: { dataset: Dataset; settings: StagingSettings; mostSamples: number }): Promise<Survey> {
  const { dataset, settings } = job;
  const placer = await createPlacer(dataset, settings);
  const extent = matrixBounds(settings.tms.matrices.at(-1)!);
  const reach = emptyBounds();
  const cover = (box: Bounds) => placeCells(box, 12, placer, extent).reduce(extendBounds, reach);
  const stated = statedBounds(dataset);
  let points: number[] = [];
  let bytes = 0;
  if (stated) {
    cover(stated);
    bytes = statSync(dataset.path).size;
    const side = Math.ceil(Math.sqrt(Math.min(job.mostSamples, 64 + bytes / BYTES_PER_SAMPLE)));
    points = [...latticeOver(stated, side, 0.5)];
  } else {
    let step = 1;
    for await (const { coords } of readDataset(dataset)) {
      if (coords.length > 0) cover(boundsOf(coords));
      for (let at = 0; at < coords.length; at += 2 * step) points.push(coords[at], coords[at + 1]);
      for (; points.length > 2 * job.mostSamples; step *= 2) points = points.filter((_, at) => at % 4 < 2);
      bytes += coords.byteLength;
    }
  }
  const placed = Float64Array.from(points);
  placer.placePoints(placed);
  const weight = bytes / points.length;
  const samples = Array.from({ length: placed.length / 2 }, (_, at) => ({
    x: placed[2 * at],
    y: placed[2 * at + 1],
    weight,
  }));
  return { reach, samples: samples.filter(({ x, y }) => Number.isFinite(x + y)), stated };
}

function statedBounds({ format, path }: Dataset): Bounds | undefined {
  if (format !== "shapefile") return undefined;
  const header = readRange(path, 36, 68);
  const box = [0, 8, 16, 24].map((at) => header.readDoubleLE(at)) as Bounds;
  return box.every(Number.isFinite) && box[0] < box[2] && box[1] < box[3] ? box : undefined;
}
