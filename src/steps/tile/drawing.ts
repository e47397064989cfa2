import { POINT } from "../../core/geometry/shapes.js";
import type { Frame } from "./frame.js";
import type { Pieces } from "./pieces.js";
import type { TileSettings } from "./settings.js";
import type { Crowding } from "./thin/crowding.js";

/** One tile at work. */
export interface Tile {
  frame: Frame;
  pieces: Pieces;
  settings: TileSettings;
  /** Known when the tile was surveyed before it was loaded. */
  crowding?: Crowding;
  /** The crowding of the tile this many columns and rows away. */
  neighbour(columns: number, rows: number): Crowding | undefined;
  /** By layer: the least rank of its long and shared rings' vertices, raised once a ring proves too long to draw. */
  ringRanks: Uint8Array;
}

/** What one try at a tile draws. */
export interface Drawing {
  /** Pieces, layer by layer, in drawing order. */
  list: Int32Array;
  /** By piece: how many polygons' area it stands for. */
  growth?: Float32Array;
  /** By the listed piece that others were merged into. */
  groups?: Map<number, Group>;
}

/** Both lists start with the piece that leads the group. */
export interface Group {
  /** The pieces whose geometry is drawn as one feature. */
  shapes: number[];
  /** The pieces whose attributes accumulate. */
  members: number[];
  /** A cluster counts its members; one of points is drawn at their middle. */
  cluster: boolean;
}

/** How finely one try draws it. */
export interface Detail {
  extent: number;
  /** The share of an enormous piece's vertices or paths that stay. */
  share: number;
}

export function ownsPiece({ frame, pieces }: Tile, piece: number): boolean {
  const { anchors } = pieces.features;
  const feature = pieces.featureOf[piece];
  return frame.owns(anchors[2 * feature], anchors[2 * feature + 1]);
}

export function countOwned(tile: Tile, { list }: Drawing): number {
  let count = 0;
  for (let i = 0; i < list.length; i++) if (ownsPiece(tile, list[i])) count++;
  return count;
}

/** Whether a line or shell lies mostly in this tile, which then counts it. */
export function ownsPath({ frame, pieces }: Tile, path: number): boolean {
  const { boxes, areas } = pieces.paths;
  const at = 4 * path;
  return !(areas[path] < 0) && frame.owns((boxes[at] + boxes[at + 2]) / 2, (boxes[at + 1] + boxes[at + 3]) / 2);
}

/** What `countOwned` misses: the parts here of multi-part features, and of features that reach in from another tile. */
export function countParts(tile: Tile, { list, groups }: Drawing): number {
  const { frame } = tile;
  const { featureOf, features, pathStarts, pathIds, paths } = tile.pieces;
  let count = 0;
  const add = (piece: number) => {
    const feature = featureOf[piece];
    const x = features.anchors[2 * feature];
    const y = features.anchors[2 * feature + 1];
    if (!features.multipart[feature] && x >= frame.left && x <= frame.right && y >= frame.top && y <= frame.bottom)
      return;
    for (let i = pathStarts[piece]; i < pathStarts[piece + 1]; i++) {
      const path = pathIds[i];
      if (features.types[feature] !== POINT) count += Number(ownsPath(tile, path));
      else {
        for (let at = 2 * paths.starts[path]; at < 2 * paths.starts[path + 1]; at += 2)
          count += Number(frame.owns(paths.coords[at], paths.coords[at + 1]));
      }
    }
  };
  for (let i = 0; i < list.length; i++) {
    const group = groups?.get(list[i]);
    if (group) (group.cluster ? group.members : group.shapes).forEach(add);
    else add(list[i]);
  }
  return count;
}

/** The features that are drawn only as a number in another's `point_count`. */
export function countClustered({ list, groups }: Drawing): number {
  let count = 0;
  for (let i = 0; groups && i < list.length; i++) {
    const group = groups.get(list[i]);
    if (group?.cluster) count += group.members.length - 1;
  }
  return count;
}
