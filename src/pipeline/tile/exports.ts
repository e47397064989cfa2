// What readers get of the features besides the tiles: the viewer's table of rows, and each layer's downloads.
import { join } from "node:path";
import { zoomMask } from "../../core/features/batch.js";
import { formatBytes, sum } from "../../core/figures.js";
import type { LayerDownload } from "../../core/summary/types.js";
import type { KeptLayer } from "../../steps/export/kept.js";
import { rowsHeader } from "../../steps/export/rows.js";
import type { TileSettings } from "../../steps/tile/settings.js";
import { keyOf } from "../cache/digest.js";
import { type Entry, recall } from "../cache/entry.js";
import type { Exported, ExportJob } from "../jobs/export-layer.js";
import type { TileOptions } from "../options/tile-options.js";
import type { Run } from "../run/run.js";
import { extractRange } from "./assemble.js";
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

/** By layer: its entries, with what the summary says of them. */
export function exportLayers(run: Run<TileOptions>, layers: Layer[], { minZoom, maxZoom }: TileSettings) {
  return Promise.all(layers.map((layer) => exportLayer(run, layer, zoomMask(minZoom, maxZoom))));
}

async function exportLayer(run: Run<TileOptions>, { name, parts, features, options: own }: Layer, zooms: number) {
  const { options, workspace, pool } = run;
  const kept = parts.flatMap(({ kept, file, firstId }) => (kept ? { ...kept, file, firstId } : []));
  const layer: KeptLayer = { name, parts: kept, zooms: zooms & zoomMask(own.minZoom, own.maxZoom) };
  const hasPoints = parts.some(({ stats }) => stats.geometries.point > 0);
  const stored = sum(kept.flatMap(({ batches }) => batches.map(({ length }) => length)));
  const size = 90 * features + 8 * sum(kept.map(({ vertices }) => vertices)) + 2 * stored;
  const make = async (format: ExportJob["format"], file?: string): Promise<Made> => {
    const key = keyOf([format, name, layer.zooms, kept.map(({ digest, firstId }) => [digest, firstId])]);
    const job = { shelf: workspace.shelf, key, layer, format, hasPoints };
    return { ...(await pool.run("exportLayer", job, size < SMALL)), key, name: file };
  };
  const isOffered = features > 0 && (own.downloads ?? options.downloads);
  const formats = isOffered ? formatsFor(size) : [];
  const files = formats.map((format) => make(format, `${slugOf(name)}.${format}`));
  const made = await Promise.all([...files, ...(options.rows && features > 0 ? [make("rows")] : [])]);
  const downloads = formats.map((format, at): LayerDownload => ({
    format,
    path: made[at].name!,
    bytes: made[at].description.length,
  }));
  const left = size > MOST ? "no downloads" : "only GeoParquet to download";
  const notices =
    isOffered && size > MOST_TEXT
      ? [`"${name}" would be about ${formatBytes(size)} as GeoJSON, so it has ${left}.`]
      : [];
  return { made, downloads, notices };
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
