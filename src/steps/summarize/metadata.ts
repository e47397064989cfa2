import { NO_ROW, stepAttribute } from "../../core/summary/series.js";
import type { AttributeSummary, LayerSummary } from "../../core/summary/types.js";

/** mapbox-geostats' limits: it counts up to 1,000 layers, attributes and values, and lists up to 100 of each. */
const MOST_COUNTED = 1000;
const MOST_LISTED = 100;

const FIELD_TYPES = { number: "Number", string: "String", boolean: "Boolean", mixed: "Mixed" } as const;

type Attribute = Pick<AttributeSummary, "name" | "type" | "distinct" | "commonest" | "min" | "max">;
type Layer = Pick<LayerSummary, "name" | "features" | "geometries" | "attributes" | "series" | "boundaries"> & {
  clustered?: boolean;
};

const CLUSTER_ATTRIBUTES: Attribute[] = [
  { name: "clustered", type: "boolean", distinct: 1, commonest: [{ value: true, count: 1 }] },
  { name: "point_count", type: "number", distinct: 0, commonest: [] },
  { name: "point_count_abbreviated", type: "string", distinct: 0, commonest: [] },
  { name: "sqrt_point_count", type: "number", distinct: 0, commonest: [] },
];

/** TileJSON's `vector_layers`. */
export function vectorLayers(layers: (Layer & Pick<LayerSummary, "minZoom" | "maxZoom">)[]) {
  return layers.map((layer) => ({
    id: layer.name,
    description: "",
    minzoom: layer.minZoom,
    maxzoom: layer.maxZoom,
    fields: Object.fromEntries(
      [...attributesInTiles(layer), ...tableFields(layer)].map(({ name, type }) => [name, FIELD_TYPES[type]]),
    ),
  }));
}

/** The layers as mapbox-geostats describes them. A layer's `geometry` is its commonest type. */
export function tilestats(layers: Layer[]) {
  return {
    layerCount: Math.min(layers.length, MOST_COUNTED),
    layers: layers.slice(0, MOST_LISTED).map((layer) => {
      const { point, line, polygon } = layer.geometries;
      const attributes = attributesInTiles(layer);
      return {
        layer: layer.name,
        count: layer.features,
        geometry: polygon > Math.max(point, line) ? "Polygon" : line > point ? "LineString" : "Point",
        attributeCount: Math.min(attributes.length, MOST_COUNTED),
        attributes: attributes.slice(0, MOST_LISTED).map(({ name, type, distinct, commonest, min, max }) => ({
          attribute: name,
          count: Math.min(distinct, MOST_COUNTED),
          type,
          values: commonest.slice(0, MOST_LISTED).map(({ value }) => value),
          ...(min !== undefined && { min, max }),
        })),
      };
    }),
  };
}

/** What the tiles of a matched table hold besides its attributes. */
function tableFields({ series, boundaries }: Layer): Pick<Attribute, "name" | "type">[] {
  const steps = series?.attributes.flatMap(({ name, type }) =>
    series.steps.map((step) => ({ name: stepAttribute(name, step), type })),
  );
  const ofBare = boundaries?.withoutRow
    ? ([
        { name: boundaries.nameBy, type: "string" },
        { name: NO_ROW, type: "boolean" },
      ] as const)
    : [];
  return [...(steps ?? []), ...ofBare];
}

function attributesInTiles({ attributes, clustered }: Layer): Attribute[] {
  const present = attributes.filter(({ count }) => count > 0);
  if (!clustered) return present;
  return [...present, ...CLUSTER_ATTRIBUTES.filter(({ name }) => !present.some((other) => other.name === name))];
}
