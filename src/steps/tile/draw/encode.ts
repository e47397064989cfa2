import { gzipTile } from "../../../core/bytes/deflate/gzip-tile.js";
import { drawableShapes, fillSpareHoles, isSurelyDrawable } from "../../../core/geometry/drawable.js";
import { Paths } from "../../../core/geometry/paths.js";
import { makeValid } from "../../../core/geometry/repair/repair.js";
import { LINE, POINT, POLYGON } from "../../../core/geometry/shapes.js";
import { MvtWriter } from "../../../core/mvt/write.js";
import { type Detail, type Drawing, type Group, ownsPiece, type Tile } from "../drawing.js";
import { type Frame, TILE_PIXELS } from "../frame.js";
import type { Pieces } from "../pieces.js";
import type { LayerSettings } from "../settings.js";
import { coalesceAlike } from "../thin/merge.js";
import { SPECK_AREA } from "../thin/specks.js";
import { mergedTags } from "./accumulate.js";
import { simplifyLongRings } from "./long-rings.js";
import { Pen } from "./pen.js";

export interface Encoded {
  /** As stored. Empty when nothing was drawn. */
  bytes: Uint8Array;
  features: number;
  /** Polygons of this tile that rounding left nothing of. */
  undrawn: number;
  /** Parts that `Detail.share` left out. */
  pruned: number;
  /** See `Losses`. */
  filled: number;
  cut: number;
}

/** With fewer points than this, all values' numbers fit in a byte anyway. */
const FEWEST_GROUPED = 48;

/** In pixels squared. Smaller holes are missed less than a cut would be noticed. */
const NOTICEABLE_HOLE = 8;

const writer = new MvtWriter();
const repaired = new Paths();

/** One try at a tile: draws each piece, makes polygons valid, and encodes and compresses the result. */
export function encodeTile(tile: Tile, wanted: Drawing, detail: Detail): Encoded {
  const { settings } = tile;
  const drawing = settings.layers.some((layer) => layer.coalesce) ? coalesceAlike(tile, wanted) : wanted;
  let encoder: Encoder;
  do encoder = new Encoder(tile, drawing, detail);
  while (!encoder.writeTile());
  const { features, undrawn, filled, cut, pen } = encoder;
  const raw = writer.out.view();
  return {
    bytes: (features > 0 && settings.compression === "gzip" ? gzipTile(raw, writer.breaks) : raw).slice(),
    features,
    undrawn: undrawn + pen.undrawn,
    pruned: pen.pruned,
    filled,
    cut,
  };
}

class Encoder {
  features = 0;
  undrawn = 0;
  filled = 0;
  cut = 0;
  readonly pen: Pen;
  private readonly tile: Tile;
  private readonly frame: Frame;
  private readonly pieces: Pieces;
  private readonly list: Int32Array;
  private readonly growth: Drawing["growth"];
  private readonly groups: Drawing["groups"];
  private readonly specks: LayerSettings["specks"][];
  private readonly extent: number;
  private openLayer = -1;
  /** Whether every feature's tags need working out: some depend on the zoom, or the open layer counts an attribute. */
  private rewritesTags = false;

  constructor(tile: Tile, { list, growth, groups }: Drawing, detail: Detail) {
    this.tile = tile;
    this.frame = tile.frame;
    this.pieces = tile.pieces;
    this.list = list;
    this.growth = growth;
    this.groups = groups;
    this.specks = tile.settings.layers.map(({ specks }) => specks);
    this.extent = detail.extent;
    this.pen = new Pen(tile, detail);
  }

  /** False if the tile must be drawn again, because its long rings are now to be simplified further. */
  writeTile(): boolean {
    writer.startTile();
    if (!this.addAll()) return false;
    this.endLayer();
    return true;
  }

  private addAll(): boolean {
    for (let i = 0; i < this.list.length; i++) if (!this.add(this.list[i], i)) return false;
    return true;
  }

  private endLayer(): void {
    if (this.openLayer >= 0) writer.endLayer(this.pieces.features.attributes);
  }

  private add(piece: number, at: number): boolean {
    const { featureOf, features } = this.pieces;
    const { layers, types } = features;
    const feature = featureOf[piece];
    const group = this.groups?.get(piece);
    const drawn = this.draw(piece, group);
    const shape = drawn.count > 0 ? drawn : this.mark(piece);
    if (shape.count === 0) return true;
    if (layers[feature] !== this.openLayer) this.startLayer(layers[feature], at);
    if (!isSurelyDrawable(types[feature], shape.vertices, shape.count)) return this.addIntricate(piece, group, shape);
    this.write(piece, group, shape);
    return true;
  }

  /** A cut shows in a polygon's outline, so above its last zoom it first gives up detail that few would miss. */
  private addIntricate(piece: number, group: Group | undefined, shape: Paths): boolean {
    const { types, zooms, layers } = this.pieces.features;
    const feature = this.pieces.featureOf[piece];
    if (types[feature] === POLYGON && (zooms[feature] & this.frame.deeperZooms) !== 0) {
      if (simplifyLongRings(this.tile, layers[feature], shape, this.pen.leastRank)) return false;
      const solid = fillSpareHoles(shape, NOTICEABLE_HOLE * (this.extent / TILE_PIXELS) ** 2);
      shape = solid.shape;
      this.filled += solid.filled;
    }
    const shapes = drawableShapes(shape, types[feature]);
    for (const each of shapes) this.write(piece, group, each);
    if (shapes.length > 1) this.cut++;
    return true;
  }

  private write(piece: number, group: Group | undefined, shape: Paths): void {
    const { featureOf, features } = this.pieces;
    const { attributes, types } = features;
    const feature = featureOf[piece];
    attributes.resolve(feature);
    if (group || this.rewritesTags) {
      const members = (group?.members ?? [piece]).map((member) => featureOf[member]);
      const tags = mergedTags(
        attributes,
        members,
        this.frame.z,
        group?.cluster ?? false,
        this.tile.settings.layers[this.openLayer],
      );
      writer.feature(attributes.ids[feature], tags, 0, tags.length, types[feature], shape);
    } else {
      const { ids, tags, tagStarts, tagEnds } = attributes;
      writer.feature(ids[feature], tags, tagStarts[feature], tagEnds[feature], types[feature], shape);
    }
    this.features++;
  }

  private draw(piece: number, group: Group | undefined): Paths {
    const { pen, growth } = this;
    const { types, zooms, layers } = this.pieces.features;
    const feature = this.pieces.featureOf[piece];
    const lastZoom = (zooms[feature] & this.frame.deeperZooms) === 0;
    const specks = this.specks[layers[feature]] !== "none";
    pen.shape.clear();
    if (!group) pen.draw(piece, growth ? growth[piece] : 1, lastZoom, specks);
    else if (group.cluster && types[feature] === POINT) drawMiddle(this.tile, pen, group.members);
    else for (const shape of group.shapes) pen.draw(shape, growth ? growth[shape] : 1, lastZoom, specks);
    return types[feature] === POLYGON ? makeValid(pen.shape, repaired) : pen.shape;
  }

  /** Rounding left nothing. Neighbours have taken the place of a polygon that shares borders; others leave a mark. */
  private mark(piece: number): Paths {
    const { pen, frame, growth } = this;
    const { types, zooms, layers, shared, multipart, sizes } = this.pieces.features;
    const feature = this.pieces.featureOf[piece];
    const specks = this.specks[layers[feature]];
    pen.shape.clear();
    if (!ownsPiece(this.tile, piece)) return pen.shape;
    const lastZoom = (zooms[feature] & frame.deeperZooms) === 0;
    if (types[feature] === LINE) pen.drawSpeck(feature, 1);
    else if (lastZoom || specks === "each" || (specks === "coverage" && !shared[feature])) {
      pen.drawSpeck(
        feature,
        Math.min(SPECK_AREA, sizes[feature] * frame.scale * frame.scale) * (growth ? growth[piece] : 1),
      );
    } else if (shared[feature] || !multipart[feature]) this.undrawn++;
    return pen.shape;
  }

  /** `at` is the place in the list of the layer's first feature. */
  private startLayer(index: number, at: number): void {
    const { name, accumulate } = this.tile.settings.layers[index];
    this.endLayer();
    writer.startLayer(name, this.extent);
    this.openLayer = index;
    this.rewritesTags = this.pieces.features.attributes.dependOnZoom || accumulate.some(([, how]) => how === "count");
    const { list, groups } = this;
    if (list.length - at < FEWEST_GROUPED || groups || this.rewritesTags) return;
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

function drawMiddle({ pieces }: Tile, pen: Pen, members: number[]): void {
  const { anchors } = pieces.features;
  const mean = (axis: number) =>
    members.reduce((sum, piece) => sum + anchors[2 * pieces.featureOf[piece] + axis], 0) / members.length;
  pen.drawPoint(mean(0), mean(1));
  pen.shape.end();
}
