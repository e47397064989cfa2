import * as v from "valibot";
import { names, option, text, whole, zoom } from "./fields.js";
import { hexagonFields } from "./hexagons.js";
import { rasterFields } from "./raster.js";
import { fetchFields, matchFields, readFields, requestFields } from "./read.js";
import { shapeFields } from "./shape.js";
import { layerStyleFields, publishingFields, siteFields } from "./site.js";
import { stagingFields } from "./staging.js";
import { drawingFields, tilingFields } from "./tiling.js";

/** A layer's options that the top level can also set, for every layer that does not. */
export const inheritedFields = {
  ...readFields,
  ...rasterFields,
  ...fetchFields,
  ...matchFields,
  ...shapeFields,
  ...drawingFields,
  ...hexagonFields,
};

const paths = v.union([text, v.array(text)]);

export const layerSchema = v.strictObject({
  source: option(paths, "Files, folders, globs or URLs. Default: the file or folder of the layer's name in `data`."),
  ...requestFields,
  minZoom: option(zoom, "The first zoom of this layer."),
  maxZoom: option(zoom, "The last zoom of this layer."),
  searchFields: option(
    names,
    "The attributes that search looks in, the one to show first; `[]` for none. Default: those that look like names.",
  ),
  downloads: option(v.boolean(), "Whether this layer has downloads, whatever the top level says."),
  ...inheritedFields,
  ...stagingFields,
  ...layerStyleFields,
});

export const runFields = {
  workers: option(whole(1, 256), "Worker threads. Default: one per core."),
  cache: option(v.union([text, v.literal(false)]), "The cache folder, or false for none."),
  cacheLimit: option(whole(0), "Bytes that the cache may hold beyond what the last build used. Default: 1 GiB."),
  tempDir: option(text, "Where temporary files go. Default: the system's folder."),
};

export const configSchema = v.strictObject({
  data: option(text, "The folder in which each file, and each subfolder, is a layer. Default: `data`."),
  layers: option(v.record(v.string(), layerSchema), "Layers by name, in drawing order."),
  title: option(v.string(), "The map's name."),
  description: option(v.string(), "What the map shows."),
  attribution: option(v.string(), "Credit for the data."),
  ...tilingFields,
  ...inheritedFields,
  ...siteFields,
  ...publishingFields,
  ...runFields,
});

export type Config = v.InferInput<typeof configSchema>;
export type LayerConfig = v.InferInput<typeof layerSchema>;

/** Gives a config its types. */
export function defineConfig(config: Config): Config {
  return config;
}
