import { VectorTile } from "@mapbox/vector-tile";
import { group, median, quantileSorted, range } from "d3-array";
import { PbfReader } from "pbf";
import type { Value } from "../../core/features/batch.js";
import { projectionIn } from "../../core/projection/types.js";
import { histogramOf } from "../../core/summary/histogram.js";
import { commonestShape, type Shape } from "../../core/summary/look/layers.js";
import { chooseFields } from "../../core/summary/search/fields.js";
import { humanize } from "../../core/summary/title.js";
import type { AttributeSummary } from "../../core/summary/types.js";
import { cellLayers, type Coverage, type Dataset, extentOf, type Layer, standInForIds, withLooks } from "./dataset.js";
import { rasterLayer } from "./rasters.js";
import type { LayerStats, Metadata, SampleTile, Tileset } from "./tileset.js";

const CLUSTER_ATTRIBUTES = ["clustered", "point_count", "sqrt_point_count", "point_count_abbreviated"];
const SHAPE_OF_TYPE = [undefined, "point", "line", "polygon"] as const;
const FEATURES_PER_TILE = 4000;

/** Some of a layer's features. */
interface Sample {
  shapes: Record<Shape, number>;
  polygonSizes: number[];
  hasIds: boolean;
  rows: Record<string, Value>[];
  /** The rows of the fullest tile, among which no feature repeats. */
  distinctRows: Record<string, Value>[];
}

/**
 * Describes a tileset that came with no summary. Tilestats list only an attribute's lowest values, so the
 * distributions that colour scales need are taken from a few tiles.
 */
export async function describeTileset(tileset: Tileset): Promise<Dataset> {
  const sampling = tileset.sample().then(sampleLayers);
  const [metadata, samples] = await Promise.all([tileset.metadata(), sampling.catch(() => new Map<string, Sample>())]);
  const { coverage } = tileset;
  const names = new Set([...listOf(metadata.vector_layers).map(({ id }) => String(id)), ...samples.keys()]);
  // A tool that has edited the archive may have dropped some layers.
  const hexagons = listOf(metadata.hexagons).filter(
    ({ layer, levels }) => names.has(layer) && listOf(levels).length > 0 && levels.every(({ name }) => names.has(name)),
  );
  for (const { name } of hexagons.flatMap(({ levels }) => levels)) names.delete(name);
  const layers = withLooks(
    [...names].map((name) => describeLayer(name, samples.get(name) ?? emptySample(), metadata, coverage)),
  );
  const projection = projectionIn(metadata);
  // Tilers fill these two with the output's path when they are given nothing.
  const prose = (text: unknown) => (typeof text === "string" && !/\.(pm|mb)tiles$/.test(text) ? text : undefined);
  return {
    title: prose(metadata.name),
    description: prose(metadata.description),
    attribution: prose(metadata.attribution),
    ...coverage,
    layers,
    cells: hexagons.flatMap(({ layer, levels }) =>
      cellLayers(
        levels,
        layers.find(({ name }) => name === layer)!,
        { view: coverage, projection },
      ),
    ),
    rasters:
      metadata.raster?.version === 1 ? [rasterLayer({ ...metadata.raster, ...coverage, tiles: 0, bytes: 0 })] : [],
    site: {},
    projection,
  };
}

const listOf = <Item>(list: Item[] | undefined): Item[] => (Array.isArray(list) ? list.filter(Boolean) : []);

function emptySample(): Sample {
  return { shapes: { point: 0, line: 0, polygon: 0 }, polygonSizes: [], hasIds: false, rows: [], distinctRows: [] };
}

function sampleLayers(tiles: SampleTile[]): Map<string, Sample> {
  const samples = new Map<string, Sample>();
  for (const { zoom, data } of tiles) {
    for (const [name, layer] of Object.entries(new VectorTile(new PbfReader(data)).layers)) {
      const sample = samples.get(name) ?? emptySample();
      samples.set(name, sample);
      const rows = range(0, layer.length, Math.ceil(layer.length / FEATURES_PER_TILE)).map((index) => {
        const feature = layer.feature(index);
        const shape = SHAPE_OF_TYPE[feature.type];
        if (shape) sample.shapes[shape]++;
        if (shape === "polygon") {
          const [left, top, right, bottom] = feature.bbox();
          sample.polygonSizes.push(Math.sqrt((right - left) * (bottom - top)) / layer.extent / 2 ** zoom);
        }
        sample.hasIds ||= feature.id !== undefined;
        return feature.properties;
      });
      sample.rows.push(...rows);
      if (rows.length > sample.distinctRows.length) sample.distinctRows = rows;
    }
  }
  return samples;
}

function describeLayer(name: string, sample: Sample, metadata: Metadata, coverage: Coverage): Layer {
  const declared = listOf(metadata.vector_layers).find(({ id }) => id === name);
  const stats = listOf(metadata.tilestats?.layers).find(({ layer }) => layer === name);
  const names = new Set([...sample.rows.flatMap(Object.keys), ...Object.keys(declared?.fields ?? {})]);
  const attributes = [...names]
    .filter((attribute) => !CLUSTER_ATTRIBUTES.includes(attribute))
    .map((attribute) => describeAttribute(attribute, sample, stats));
  const statedShape = stats?.geometry?.includes("Point")
    ? "point"
    : stats?.geometry?.includes("Line")
      ? "line"
      : "polygon";
  const shape = sample.rows.length > 0 ? commonestShape(sample.shapes) : statedShape;

  return {
    name,
    title: humanize(name),
    shape,
    hasPolygons: shape === "polygon" || sample.shapes.polygon > 0,
    clustered: names.has("point_count") && names.has("clustered"),
    minZoom: Number(declared?.minzoom) || coverage.minZoom,
    features: Number(stats?.count) || 0,
    attributes,
    names: chooseFields({ attributes, features: sample.distinctRows.length }).names,
    sampled: true,
    extent: extentOf(coverage.bounds),
    polygonSize: median(sample.polygonSizes) || 2 ** -(coverage.maxZoom + 4),
    idAttribute: sample.rows.length > 0 && !sample.hasIds ? standInForIds(attributes) : undefined,
    style: {},
  };
}

function describeAttribute(name: string, sample: Sample, layerStats: LayerStats | undefined): AttributeSummary {
  const stats = listOf(layerStats?.attributes).find(({ attribute }) => attribute === name);
  const stated = Array.isArray(stats?.values) ? stats.values.filter((value) => value !== null) : [];
  const seen = sample.distinctRows.filter((row) => Object.hasOwn(row, name)).map((row) => row[name]);
  // A handful of features says less than the tilestats do.
  const values = seen.length >= Math.min(20, stated.length) ? seen : stated;
  const tally = group(values, (value) => value);
  const counted = [...new Set([...values, ...stated])].map((value) => ({
    value,
    count: tally.get(value)?.length ?? 0,
  }));
  const types = new Set(values.map((value) => typeof value as "number" | "string" | "boolean"));
  const attribute: AttributeSummary = {
    name,
    type: types.size > 1 ? "mixed" : ([...types][0] ?? "string"),
    count: values.length,
    nulls: values === seen ? sample.distinctRows.length - seen.length : 0,
    distinct: Math.max(tally.size, stated.length),
    exact: false,
    commonest: counted.sort((a, b) => b.count - a.count).slice(0, 100),
  };
  const numbers = values.filter((value): value is number => Number.isFinite(value)).sort((a, b) => a - b);
  if (numbers.length === 0) return attribute;
  const integer = numbers.every(Number.isInteger);
  const quantiles = range(101).map((percent) => quantileSorted(numbers, percent / 100)!);
  const weights = new Float64Array(numbers.length).fill(1);
  return {
    ...attribute,
    integer,
    min: Math.min(numbers[0], Number.isFinite(stats?.min) ? stats!.min! : Infinity),
    max: Math.max(numbers.at(-1)!, Number.isFinite(stats?.max) ? stats!.max! : -Infinity),
    quantiles,
    histogram: histogramOf({ values: Float64Array.from(numbers), weights, counts: weights }, quantiles, integer),
  };
}
