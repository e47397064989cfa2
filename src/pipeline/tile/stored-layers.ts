import type { LayerSegment } from "../../steps/tile/settings.js";
import type { StoredPart } from "../jobs/store-part.js";
import type { LayerConfig } from "../options/config.js";
import { layerOptions } from "../options/layer-options.js";
import type { TileOptions } from "../options/tile-options.js";
import type { StoredDataset } from "./ingest.js";
import type { PlacedTable } from "./match-tables.js";

/** A layer once all its sources are stored. */
export interface Layer {
  name: string;
  /** See `StoredDataset`. The first file's, if several have a table of this name. */
  fileLayer?: string;
  options: LayerConfig;
  features: number;
  /** Those that were matched to its shapes. */
  tables: PlacedTable[];
  parts: (StoredPart["layers"][number] & { file: string; firstId?: number })[];
}

/** The layers in drawing order: those that the config names, then the rest as they were found. */
export function gatherLayers(datasets: StoredDataset[], config: TileOptions): Layer[] {
  const layers = new Map<string, Layer>();
  const nextIds = new Map<string, number>();
  for (const dataset of datasets) {
    const redirected = dataset.parts.some((part) => part.layers.length > 1);
    const firstIds = new Map<string, number>();
    let rows = 0;
    for (const { file, layers: stored, counts } of dataset.parts) {
      for (const part of stored) {
        const { name, stats } = part;
        const features = stats.geometries.point + stats.geometries.line + stats.geometries.polygon;
        if (features === 0 && redirected) continue;
        const { fileLayer } = dataset;
        if (!layers.has(name)) {
          const tables = [...new Set(datasets.flatMap(({ table }) => (table?.layer === name ? table : [])))];
          const options = layerOptions(config, name, fileLayer);
          const nameBy = dataset.table?.outlines?.nameBy;
          if (nameBy) options.searchFields ??= [nameBy];
          layers.set(name, { name, fileLayer, options, features: 0, tables, parts: [] });
        }
        if (!firstIds.has(name)) firstIds.set(name, nextIds.get(name) ?? 1);
        if (!part.isBare) layers.get(name)!.features += features;
        layers
          .get(name)!
          .parts.push({ ...part, file, firstId: config.generateIds ? firstIds.get(name)! + rows : undefined });
      }
      rows += counts.read;
    }
    // Room to spare lets a file gain a few rows without changing the ids, and so the tiles, of the files after it.
    const step = 2 ** Math.max(4, Math.floor(Math.log2(rows)) - 1);
    for (const [name, first] of firstIds) nextIds.set(name, first + step * Math.ceil(rows / step));
  }
  for (const layer of layers.values()) startAfterOwnIds(layer);
  const named = config.input === undefined ? Object.keys(config.layers ?? {}) : [];
  const place = ({ name, fileLayer = name }: Layer) =>
    [named.indexOf(name), named.indexOf(fileLayer)].find((index) => index >= 0) ?? named.length;
  return [...layers.values()].sort((a, b) => place(a) - place(b));
}

function startAfterOwnIds({ parts }: Layer): void {
  const lastId = parts.reduce((last, part) => Math.max(last, part.lastId), 0);
  const offset = lastId === 0 || lastId > 2 ** 51 ? 0 : 2 ** Math.ceil(Math.log2(lastId));
  for (const part of parts) if (part.firstId !== undefined) part.firstId += offset;
}

export function segmentsOf(layers: Layer[]): LayerSegment[] {
  return layers.flatMap(({ parts }, layer) =>
    parts.flatMap(({ file, firstId, segments }) => segments.map((segment) => ({ ...segment, file, layer, firstId }))),
  );
}
