import type { GeoJSONFeature, Map as MapLibreMap, PointLike } from "maplibre-gl";
import type { Value } from "../../core/features/batch.js";
import { own } from "../../core/own.js";
import type { Layer } from "../data/dataset.js";
import { type Part, partId, signatureAttributes, SOURCE } from "./data-layers.js";

/** A feature on the map, once, however many tiles hold a piece of it. */
export interface Hit {
  layer: Layer;
  id?: number | string;
  properties: Record<string, Value>;
  clusterSize?: number;
}

function hitOf(layer: Layer, { id, properties }: GeoJSONFeature): Hit {
  const isCluster = "clustered" in properties && properties.point_count > 1;
  return { layer, id, properties, ...(isCluster && { clusterSize: properties.point_count }) };
}

/** The features at a pixel, the topmost first. Points and lines count from up to `reach` pixels away. */
export function hitsAt(map: MapLibreMap, layers: Layer[], { x, y }: { x: number; y: number }, reach: number): Hit[] {
  const byName = new Map(layers.map((layer) => [layer.name, layer]));
  const query = (parts: Part[], margin: number) => {
    const ids = layers.flatMap((layer) => parts.map((part) => partId(layer, part))).filter((id) => map.getLayer(id));
    const box: [PointLike, PointLike] = [
      [x - margin, y - margin],
      [x + margin, y + margin],
    ];
    return ids.length > 0 ? map.queryRenderedFeatures(margin ? box : [x, y], { layers: ids }) : [];
  };
  const areas = query(["fill", "extrusion"], 0);
  const features = [
    ...query(["point", "peak", "cluster"], 0),
    ...query(["point", "peak", "cluster"], reach),
    ...query(["line"], reach / 2),
    // Polygons of a pixel or two need some reach too.
    ...(areas.length > 0 ? areas : query(["fill"], reach / 2)),
  ];
  const hits = features.map((feature) => hitOf(byName.get(feature.sourceLayer!)!, feature));
  return [...new Map(hits.map((hit) => [JSON.stringify([hit.layer.name, hit.id, hit.properties]), hit])).values()];
}

/** A feature in the loaded tiles, whether or not it is drawn. */
export function hitById(map: MapLibreMap, layer: Layer, id: string): Hit | undefined {
  const feature = map.querySourceFeatures(SOURCE, { sourceLayer: layer.name }).find((each) => String(each.id) === id);
  return feature && hitOf(layer, feature);
}

/** Gives a function that lights some features, in every tile, and puts out those that it lit before. */
export function highlighter(map: MapLibreMap, key: "hover" | "selected"): (hits: Hit[]) => void {
  let lit: Hit[] = [];
  const set = ({ layer, id }: Hit, signature: string) =>
    map.setFeatureState({ source: SOURCE, sourceLayer: layer.name, id }, { [key]: signature });
  const signatureOf = ({ layer, properties }: Hit) =>
    ["#", ...signatureAttributes(layer).map((name) => own(properties, name))].join("");
  const identity = (hits: Hit[]) => JSON.stringify(hits.map((hit) => [hit.layer.name, hit.id, signatureOf(hit)]));
  return (hits) => {
    const next = hits.filter(({ id }) => id !== undefined);
    if (identity(next) === identity(lit)) return;
    for (const hit of lit) set(hit, "");
    for (const hit of next) set(hit, signatureOf(hit));
    lit = next;
  };
}
