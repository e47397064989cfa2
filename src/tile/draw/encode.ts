import { gzipTile } from "../../archive/deflate/gzip-tile.js";
import { Paths } from "../../geometry/paths.js";
import { makeValid } from "../../geometry/repair/repair.js";
import { LINE, POINT, POLYGON } from "../../geometry/shapes.js";
import { type Detail, type Drawing, type Group, ownsPiece, type Tile } from "../drawing.js";
import type { Pieces } from "../pieces.js";
import type { LayerSettings } from "../settings.js";
import { coalesceAlike } from "../thin/merge.js";
import { SPECK_AREA } from "../thin/specks.js";
import { mergedTags } from "./accumulate.js";
import { MvtWriter } from "./mvt.js";
import { Pen } from "./pen.js";

export interface Encoded {
  /** As stored. Empty when nothing was drawn. */
  bytes: Uint8Array;
  features: number;
  /** Polygons of this tile that rounding left nothing of. */
  undrawn: number;
}

/** With fewer points than this, all values' numbers fit in a byte anyway. */
const FEWEST_GROUPED = 48;

const writer = new MvtWriter();
const repaired = new Paths();

/** One try at a tile: draws each piece, makes polygons valid, and encodes and compresses the result. */
export function encodeTile(tile: Tile, wanted: Drawing, detail: Detail): Encoded {
  const { settings } = tile;
  const drawing = settings.layers.some((layer) => layer.coalesce) ? coalesceAlike(tile, wanted) : wanted;
  const encoder = new Encoder(tile, drawing, detail);
  writer.startTile();
  encoder.addAll(drawing.list);
  encoder.endLayer();
  const { features, undrawn } = encoder;
  const raw = writer.out.view();
  return {
    bytes: (features > 0 && settings.compression === "gzip" ? gzipTile(raw, writer.breaks) : raw).slice(),
    features,
    undrawn,
  };
}

class Encoder {
  features = 0;
  undrawn = 0;
  private readonly tile: Tile;
  private readonly drawing: Drawing;
  private readonly extent: number;
  private readonly pen: Pen;
  private openLayer = -1;
  /** Whether the open layer counts an attribute, which then holds a count in every feature. */
  private counts = false;

  constructor(tile: Tile, drawing: Drawing, detail: Detail) {
    this.tile = tile;
    this.drawing = drawing;
    this.extent = detail.extent;
    this.pen = new Pen(tile, detail);
  }

  addAll(list: Int32Array): void {
    for (let i = 0; i < list.length; i++) this.add(list[i], i);
  }

  endLayer(): void {
    if (this.openLayer >= 0) writer.endLayer(this.tile.pieces.features.attributes);
  }

  private add(piece: number, at: number): void {
    const { tile, drawing } = this;
    const { featureOf, features } = tile.pieces;
    const { attributes, layers, types } = features;
    const feature = featureOf[piece];
    const layer = tile.settings.layers[layers[feature]];
    const group = drawing.groups?.get(piece);
    const shape = drawFeature(tile, this.pen, drawing, piece, group, layer);
    if (shape.count === 0) {
      if (ownsPiece(tile, piece)) this.undrawn++;
      return;
    }
    if (layers[feature] !== this.openLayer) this.startLayer(layers[feature], at);
    attributes.resolve(feature);
    if (group || this.counts) {
      const members = (group?.members ?? [piece]).map((member) => featureOf[member]);
      const tags = mergedTags(attributes, members, group?.cluster ?? false, layer);
      writer.feature(attributes.ids[feature], tags, 0, tags.length, types[feature], shape);
    } else {
      const { ids, tags, tagStarts, tagEnds } = attributes;
      writer.feature(ids[feature], tags, tagStarts[feature], tagEnds[feature], types[feature], shape);
    }
    this.features++;
  }

  /** `at` is the place in the list of the layer's first feature. */
  private startLayer(index: number, at: number): void {
    const { name, accumulate } = this.tile.settings.layers[index];
    this.endLayer();
    writer.startLayer(name, this.extent);
    this.openLayer = index;
    this.counts = accumulate.some(([, how]) => how === "count");
    const { list, groups } = this.drawing;
    if (list.length - at < FEWEST_GROUPED || groups || this.counts) return;
    const points = pointsOfLayer(this.tile.pieces, list.subarray(at), index);
    if (points.length >= FEWEST_GROUPED) writer.groupValues(this.tile.pieces.features.attributes, points);
  }
}

/** The points that a list starts with, up to the first piece of another layer or type, ready to be written. */
function pointsOfLayer({ featureOf, features }: Pieces, list: Int32Array, layer: number): Int32Array {
  const end = list.findIndex(
    (piece) => features.layers[featureOf[piece]] !== layer || features.types[featureOf[piece]] !== POINT,
  );
  const points = list.slice(0, end < 0 ? list.length : end);
  for (let i = 0; i < points.length; i++) features.attributes.resolve((points[i] = featureOf[points[i]]));
  return points;
}

function drawFeature(
  tile: Tile,
  pen: Pen,
  { growth }: Drawing,
  piece: number,
  group: Group | undefined,
  layer: LayerSettings,
): Paths {
  const { frame, pieces } = tile;
  const { types, zooms, shared, sizes } = pieces.features;
  const feature = pieces.featureOf[piece];
  const type = types[feature];
  const lastZoom = (zooms[feature] & frame.deeperZooms) === 0;
  const specks = layer.specks !== "none";
  pen.shape.clear();
  if (!group) pen.draw(piece, growth ? growth[piece] : 1, lastZoom, specks);
  else if (group.cluster && type === POINT) drawMiddle(tile, pen, group.members);
  else for (const shape of group.shapes) pen.draw(shape, growth ? growth[shape] : 1, lastZoom, specks);
  const shape = type === POLYGON ? makeValid(pen.shape, repaired) : pen.shape;
  if (shape.count > 0) return shape;

  // Rounding left nothing. Neighbours have taken the place of a polygon that shares borders; others leave a mark.
  pen.shape.clear();
  const marked = lastZoom || type === LINE || (specks && (layer.specks === "each" || !shared[feature]));
  if (marked && ownsPiece(tile, piece)) {
    const area = sizes[feature] * frame.scale * frame.scale;
    pen.drawSpeck(feature, type === POLYGON ? Math.min(SPECK_AREA, area) * (growth ? growth[piece] : 1) : 1);
  }
  return pen.shape;
}

function drawMiddle({ pieces }: Tile, pen: Pen, members: number[]): void {
  const { anchors } = pieces.features;
  const mean = (axis: number) =>
    members.reduce((sum, piece) => sum + anchors[2 * pieces.featureOf[piece] + axis], 0) / members.length;
  pen.drawPoint(mean(0), mean(1));
  pen.shape.end();
}
