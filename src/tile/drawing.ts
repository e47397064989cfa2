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
