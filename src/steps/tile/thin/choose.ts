import { grow } from "../../../core/bytes/grow.js";
import type { Value } from "../../../core/features/batch.js";
import { POINT } from "../../../core/geometry/shapes.js";
import { sortByKey } from "../../../core/geometry/sort.js";
import { countOwned, countParts, type Drawing, ownsPiece, type Tile } from "../drawing.js";
import type { PieceList } from "../pieces.js";
import type { Losses } from "../settings.js";
import { clusterPoints, keepOnly } from "./merge.js";
import { byPriority } from "./priority.js";
import { isTiny, SpeckMeter } from "./specks.js";

let chosen = new Int32Array(0);
let tinyPieces = new Int32Array(0);
let tinyFeatures = new Uint32Array(0);
let tinyOrder = new Int32Array(0);

/** What a tile draws if its budget allows, in drawing order. Good until the next call. */
export function choosePieces(tile: Tile, pieces: PieceList, losses: Losses): Drawing {
  const { frame, settings } = tile;
  let drawing: Drawing = { list: withSpecks(tile, pieces, losses) };
  if (settings.layers.some((layer) => layer.orderBy.length > 0)) sortByAttributes(tile, drawing.list);
  const clusters = settings.layers.some((layer) => layer.cluster);
  if (frame.pointShare === 1 && !clusters) return drawing;

  const owned = countOwned(tile, drawing);
  if (frame.pointShare < 1) {
    const parts = countParts(tile, drawing);
    drawing = keepOnly(
      tile,
      drawing,
      shareOfPoints(tile, drawing.list),
      "drop",
      ({ cluster }) => !!cluster && frame.z <= cluster.maxZoom,
    );
    losses.parts += parts - countParts(tile, drawing);
  }
  if (clusters) drawing = clusterPoints(tile, drawing);
  losses.byRequest += owned - countOwned(tile, drawing);
  return drawing;
}

/** By place in the list: 1 for what the drop rate leaves. */
function shareOfPoints(tile: Tile, list: Int32Array): Uint8Array {
  const { featureOf, features } = tile.pieces;
  const isPoint = (piece: number) => features.types[featureOf[piece]] === POINT;
  const stays = (place: number) =>
    !isPoint(list[place]) || features.lots[featureOf[list[place]]] < tile.frame.pointShare;
  const places = list.map((_, place) => place);
  const staying = places.filter(stays);
  const order = new Int32Array(list.length);
  order.set(staying);
  order.set(
    places.filter((place) => !stays(place)),
    staying.length,
  );
  const keeps = new Uint8Array(list.length);
  for (const place of byPriority(tile, list, order, isPoint).subarray(0, staying.length)) keeps[place] = 1;
  return keeps;
}

/** The pieces that belong at this zoom, with the tiny polygons among them turned into fewer specks. */
function withSpecks(tile: Tile, { start, end }: PieceList, losses: Losses): Int32Array {
  const { frame, pieces, settings } = tile;
  const { listed, featureOf, speckAreas, pathStarts } = pieces;
  const { types, zooms, sizes, shared, layers } = pieces.features;
  chosen = grow(chosen, end - start);
  tinyPieces = grow(tinyPieces, end - start);
  tinyFeatures = grow(tinyFeatures, end - start);
  let count = 0;
  let tiny = 0;
  for (let i = start; i < end; i++) {
    const piece = listed[i];
    const feature = featureOf[piece];
    if ((zooms[feature] & (1 << frame.z)) === 0) continue;
    // A piece without paths was made a speck before it was loaded.
    if (pathStarts[piece + 1] > pathStarts[piece]) {
      speckAreas[piece] = 0;
      if (
        !shared[feature] &&
        isTiny(types[feature], sizes[feature], zooms[feature], frame) &&
        settings.layers[layers[feature]].specks === "coverage"
      ) {
        if (!ownsPiece(tile, piece)) continue;
        tinyPieces[tiny] = piece;
        tinyFeatures[tiny++] = feature;
      }
    }
    chosen[count++] = piece;
  }
  if (tiny === 0) return chosen.subarray(0, count);

  const perArea = frame.scale * frame.scale;
  const totals = settings.layers.map(() => 0);
  for (let i = 0; i < tiny; i++) totals[layers[tinyFeatures[i]]] += sizes[tinyFeatures[i]] * perArea;
  const meters = totals.map((total) => new SpeckMeter(total));
  sortByKey(tinyFeatures, tiny, (tinyOrder = grow(tinyOrder, tiny)));
  for (let i = 0; i < tiny; i++) {
    const feature = tinyFeatures[tinyOrder[i]];
    speckAreas[tinyPieces[tinyOrder[i]]] = meters[layers[feature]].take(sizes[feature] * perArea) || -1;
  }
  let kept = 0;
  for (let i = 0; i < count; i++) if (speckAreas[chosen[i]] >= 0) chosen[kept++] = chosen[i];
  losses.specks += count - kept;
  return chosen.subarray(0, kept);
}

function sortByAttributes({ frame, pieces, settings }: Tile, list: Int32Array): void {
  const { attributes, layers } = pieces.features;
  const rows = Array.from(list, (piece) => {
    const feature = pieces.featureOf[piece];
    const { orderBy } = settings.layers[layers[feature]];
    const values = orderBy.map(({ attribute }) =>
      attributes.valueOf(feature, attributes.keyNumber(attribute), frame.z),
    );
    return { piece, layer: layers[feature], orderBy, values };
  });
  rows.sort((a, b) => {
    let order = a.layer - b.layer;
    for (let i = 0; order === 0 && i < a.values.length; i++)
      order = compare(a.values[i], b.values[i], a.orderBy[i].descending);
    return order;
  });
  rows.forEach(({ piece }, i) => (list[i] = piece));
}

/** Features without the attribute go underneath, whichever way the others are ordered. Numbers come before text. */
function compare(a: Value | undefined, b: Value | undefined, descending = false): number {
  if (a === undefined || b === undefined) return Number(a !== undefined) - Number(b !== undefined);
  const order = Number(typeof a === "string") - Number(typeof b === "string") || (a < b ? -1 : a > b ? 1 : 0);
  return descending ? -order : order;
}
