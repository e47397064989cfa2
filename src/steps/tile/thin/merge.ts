import { hilbertKey } from "../../../core/geometry/hilbert.js";
import { POINT } from "../../../core/geometry/shapes.js";
import { sortByKey } from "../../../core/geometry/sort.js";
import { type Drawing, type Group, ownsPiece, type Tile } from "../drawing.js";
import type { LayerSettings, TileSettings } from "../settings.js";
import { byPriority } from "./priority.js";

/** Builds on a drawing's groups without changing them, since other tries start from the same ones. */
class Merger {
  readonly groups: Map<number, Group>;
  private readonly copied = new Set<number>();

  constructor(drawing: Drawing) {
    this.groups = new Map(drawing.groups);
  }

  merge(lead: number, piece: number, how: TileSettings["thinned"]): void {
    if (!this.copied.has(lead)) {
      this.copied.add(lead);
      this.groups.set(lead, copyOf(this.groupOf(lead)));
    }
    const group = this.groupOf(lead);
    const merged = this.groupOf(piece);
    for (const member of merged.members) group.members.push(member);
    if (how === "coalesce") for (const shape of merged.shapes) group.shapes.push(shape);
    group.cluster ||= how === "cluster" || merged.cluster;
  }

  private groupOf(piece: number): Group {
    return this.groups.get(piece) ?? { shapes: [piece], members: [piece], cluster: false };
  }
}

function copyOf({ shapes, members, cluster }: Group): Group {
  return { shapes: [...shapes], members: [...members], cluster };
}

/**
 * The drawing with only the pieces that `keeps` marks, by their place in its list. Where that matters, each of the
 * others is merged into a kept one of its layer and type that is near it on a Hilbert curve. One always stays for that.
 */
export function keepOnly(
  tile: Tile,
  drawing: Drawing,
  keeps: Uint8Array,
  how: TileSettings["thinned"],
  clusters = (layer: LayerSettings) => !!layer.cluster,
): Drawing {
  const { list } = drawing;
  const { layers } = tile.settings;
  const kept = () => list.filter((_, i) => keeps[i] === 1);
  const merges = layers.map((layer) => how !== "drop" || layer.accumulate.length > 0 || !!layer.cluster);
  if (!merges.includes(true)) return { ...drawing, list: kept() };

  const { featureOf, features } = tile.pieces;
  const merger = new Merger(drawing);
  const leads = new Map<number, number>();
  const order = spatialOrder(tile, list);
  // A clustered layer's counts add up only if they take in the points that go for any other reason.
  const wayOf = (piece: number) =>
    features.types[featureOf[piece]] === POINT && clusters(layers[features.layers[featureOf[piece]]]) ? "cluster" : how;
  // A piece in the buffer is counted by its own tile, but its shape is drawn in both.
  const takesPart = (piece: number) =>
    merges[features.layers[featureOf[piece]]] && (wayOf(piece) === "coalesce" || ownsPiece(tile, piece));
  const kindOf = (piece: number) => 4 * features.layers[featureOf[piece]] + features.types[featureOf[piece]];
  for (const i of order.toReversed()) if (keeps[i] && takesPart(list[i])) leads.set(kindOf(list[i]), list[i]);
  for (const i of order) {
    if (!takesPart(list[i])) continue;
    const lead = leads.get(kindOf(list[i]));
    if (lead === undefined) keeps[i] = 1;
    if (keeps[i]) leads.set(kindOf(list[i]), list[i]);
    else merger.merge(lead!, list[i], wayOf(list[i]));
  }
  return { ...drawing, list: kept(), groups: merger.groups };
}

function spatialOrder({ frame, pieces }: Tile, list: Int32Array): Int32Array {
  const { anchors } = pieces.features;
  const cell = (offset: number) => Math.max(0, Math.min(0xffff, (offset * 0x10000) / frame.size)) | 0;
  const keys = Uint32Array.from(list, (piece) => {
    const at = 2 * pieces.featureOf[piece];
    return hilbertKey(cell(anchors[at] - frame.originX), cell(anchors[at + 1] - frame.originY));
  });
  const order = new Int32Array(list.length);
  sortByKey(keys, list.length, order);
  return order;
}

/** Merges each point, by priority, into the nearest earlier cluster whose first point is within the layer's distance. */
export function clusterPoints(tile: Tile, drawing: Drawing): Drawing {
  const { frame, pieces, settings } = tile;
  const { anchors, layers, types } = pieces.features;
  const merger = new Merger(drawing);
  const cells = new Map<number, number[]>();
  let current = -1;
  const leads = (piece: number) => {
    const feature = pieces.featureOf[piece];
    const { cluster } = settings.layers[layers[feature]];
    if (!cluster || frame.z > cluster.maxZoom || types[feature] !== POINT) return true;
    // Its own tile may have merged a point of the buffer, which would then count twice.
    if (!ownsPiece(tile, piece)) return false;
    if (layers[feature] !== current) cells.clear();
    current = layers[feature];
    const x = anchors[2 * feature];
    const y = anchors[2 * feature + 1];
    const width = Math.max(cluster.distance, 1 / 4096) * frame.size;
    const cell = 8192 * Math.floor((y - frame.originY) / width) + Math.floor((x - frame.originX) / width);
    let nearest = -1;
    let least = cluster.distance * frame.size;
    for (let around = 0; around < 9; around++) {
      for (const lead of cells.get(cell + 8192 * (Math.floor(around / 3) - 1) + (around % 3) - 1) ?? []) {
        const at = 2 * pieces.featureOf[lead];
        const distance = Math.sqrt((anchors[at] - x) ** 2 + (anchors[at + 1] - y) ** 2);
        if (distance <= least) [nearest, least] = [lead, distance];
      }
    }
    if (nearest >= 0) merger.merge(nearest, piece, "cluster");
    else cells.set(cell, [...(cells.get(cell) ?? []), piece]);
    return nearest < 0;
  };
  const { list } = drawing;
  const places = list.map((_, place) => place);
  const keeps = new Uint8Array(list.length);
  for (const place of byPriority(tile, list, places, () => true)) keeps[place] = Number(leads(list[place]));
  return { ...drawing, list: list.filter((_, place) => keeps[place] === 1), groups: merger.groups };
}

/** Joins the lines, and the polygons, that have the same attributes, in the layers that ask for it. */
export function coalesceAlike({ frame, pieces, settings }: Tile, drawing: Drawing): Drawing {
  const { attributes, layers, types } = pieces.features;
  const merger = new Merger(drawing);
  const leads = new Map<string, number>();
  const list = drawing.list.filter((piece) => {
    const feature = pieces.featureOf[piece];
    if (!settings.layers[layers[feature]].coalesce || types[feature] === POINT) return true;
    const tags = attributes.tagsAt(feature, frame.z);
    const pairs = Array.from({ length: tags.length / 2 }, (_, pair) => `${tags[2 * pair]}=${tags[2 * pair + 1]}`);
    const likeness = `${layers[feature]} ${types[feature]} ${pairs.sort().join()}`;
    const lead = leads.get(likeness);
    if (lead === undefined) leads.set(likeness, piece);
    else merger.merge(lead, piece, "coalesce");
    return lead === undefined;
  });
  return { ...drawing, list, groups: merger.groups };
}
