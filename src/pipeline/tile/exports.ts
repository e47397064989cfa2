// What readers get of the features besides the tiles: the viewer's table of rows, and each layer's downloads.
import { join } from "node:path";
import { zoomMask } from "../../core/features/batch.js";
import { formatBytes, sum } from "../../core/figures.js";
import type { LayerDownload } from "../../core/summary/types.js";
import type { KeptLayer } from "../../steps/export/kept.js";
import { rowsHeader } from "../../steps/export/rows.js";
import { keyOf } from "../cache/digest.js";
import { type Entry, recall } from "../cache/entry.js";
import type { Exported, ExportJob } from "../jobs/export-layer.js";
import type { TileOptions } from "../options/tile-options.js";
import type { Run } from "../run/run.js";
import { extractRange } from "./assemble.js";
import type { Outline } from "./describe.js";
import type { Destination } from "./destination.js";
import { slugOf } from "./slug.js";
import type { Layer } from "./stored-layers.js";

/** Estimated bytes of GeoJSON: from which there is GeoParquet too, and past which there is nothing else. */
const [LARGE, MOST_TEXT] = [10e6, 500e6];
/** Past this, not even GeoParquet would fit a free host. */
const MOST = 4e9;
const SMALL = 2e6;

/** A cache entry that holds one download, by its file's name, or else one layer's rows. */
export interface Export {
  key: string;
  name?: string;
}

type Made = Export & Entry<Exported>;

/** Lists each layer's downloads in the outline. */
export async function exportLayers(run: Run<TileOptions>, layers: Layer[], outline: Outline): Promise<Made[]> {
  const { options, workspace, pool } = run;
  const notices: string[] = [];
  const work = layers.map(async ({ name, parts, features, options: own }, index): Promise<Made[]> => {
    const summary = outline.layers[index];
    const kept = parts.flatMap(({ kept, file, firstId }) => (kept ? { ...kept, file, firstId } : []));
    if (features === 0 || kept.length === 0) return [];
    const layer: KeptLayer = { name, parts: kept, zooms: zoomMask(summary.minZoom, summary.maxZoom) };
    const size =
      90 * features +
      sum(kept.map(({ vertices, batches }) => 8 * vertices + 2 * sum(batches.map(({ length }) => length))));
    const make = async (format: ExportJob["format"]): Promise<Made> => {
      const key = keyOf([format, name, layer.zooms, kept.map(({ digest, firstId }) => [digest, firstId])]);
      const job = { shelf: workspace.shelf, key, layer, format, hasPoints: summary.geometries.point > 0 };
      const entry = await pool.run("exportLayer", job, size < SMALL);
      return { ...entry, key, name: format === "rows" ? undefined : `${slugOf(name)}.${format}` };
    };
    const formats = (own.downloads ?? options.downloads) ? formatsFor(size) : [];
    const made = await Promise.all([...formats, ...(options.rows ? ["rows" as const] : [])].map(make));
    if (formats.length > 0)
      summary.downloads = formats.map((format, at) => ({
        format,
        path: made[at].name!,
        bytes: made[at].description.length,
      }));
    if (size > MOST_TEXT && (own.downloads ?? options.downloads))
      notices[index] =
        `"${name}" would be about ${formatBytes(size)} as GeoJSON, so it has ${size > MOST ? "no downloads" : "only GeoParquet to download"}.`;
    return made;
  });
  const made = (await Promise.all(work)).flat();
  outline.notices.push(...notices.filter(Boolean));
  return made;
}

function formatsFor(size: number): LayerDownload["format"][] {
  if (size > MOST_TEXT) return size > MOST ? [] : ["parquet"];
  return size > LARGE ? ["csv", "geojson", "parquet"] : ["csv", "geojson"];
}

/** Nothing if the cache has lost any of them. */
export function recallExports({ workspace }: Run, all: Export[]): Made[] | undefined {
  const found = all.flatMap((each) => {
    const entry = recall<Exported>(workspace.shelf, each.key);
    return entry ? { ...each, ...entry } : [];
  });
  return found.length === all.length ? found : undefined;
}

export async function writeExports(made: Made[], { rows }: TileOptions, { rowsPath, downloadsPath }: Destination) {
  const rangeOf = ({ file, description: { length } }: Made) => ({ file, offset: 0, length });
  for (const each of made) if (each.name) await extractRange(rangeOf(each), join(downloadsPath, each.name));
  const tables = made.filter(({ name }) => !name);
  if (rows)
    await extractRange(tables.map(rangeOf), rowsPath, rowsHeader(tables.map(({ description }) => description.rows!)));
}
