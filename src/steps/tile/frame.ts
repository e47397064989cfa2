import type { Box } from "../../core/geometry/box.js";
import { WORLD } from "../../core/grid/world.js";
import type { TileSettings } from "./settings.js";

/** A tile's width on the screen, at its own zoom. */
export const TILE_PIXELS = 512;

export interface TileAddress {
  z: number;
  x: number;
  y: number;
}

/** A tile's place on the store's grid. As a box, it includes the buffer. */
export class Frame implements Box, TileAddress {
  readonly z: number;
  readonly x: number;
  readonly y: number;
  readonly size: number;
  readonly originX: number;
  readonly originY: number;
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
  readonly extent: number;
  /** Tile units per unit of the store. */
  readonly scale: number;
  /** In tile units. */
  readonly tolerance: number;
  /** The share of points that `dropRate` leaves. */
  readonly pointShare: number;
  /** The mask of the zooms after this one. */
  readonly deeperZooms: number;

  constructor({ z, x, y }: TileAddress, settings: TileSettings) {
    this.z = z;
    this.x = x;
    this.y = y;
    this.size = WORLD / (1 << z);
    this.originX = x * this.size;
    this.originY = y * this.size;
    const margin = settings.buffer * this.size;
    this.left = this.originX - margin;
    this.top = this.originY - margin;
    this.right = this.originX + this.size + margin;
    this.bottom = this.originY + this.size + margin;
    this.extent = z === settings.maxZoom ? settings.extent : settings.lowExtent;
    this.tolerance = settings.simplification;
    this.scale = this.extent / this.size;
    this.pointShare = settings.dropRate === 1 ? 1 : Math.min(1, settings.dropRate ** (z - settings.baseZoom));
    this.deeperZooms = (2 << settings.maxZoom) - (2 << z);
  }

  /** Whether a place is in this tile and no other. */
  owns(x: number, y: number): boolean {
    return x >= this.originX && x < this.originX + this.size && y >= this.originY && y < this.originY + this.size;
  }
}
