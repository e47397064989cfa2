import { TilestageError } from "../../core/errors.js";
import { formatBytes, formatCount } from "../../core/figures.js";
import { blockLayout } from "../../steps/store/segment.js";
import { forecaster, type Size } from "../../steps/tile/forecast.js";
import type { LayerSegment, TileSettings } from "../../steps/tile/settings.js";
import type { TileOptions } from "../options/tile-options.js";
import { formatOf } from "./destination.js";

const LIMIT: Size = { tiles: 5_000_000, bytes: 10e9 };
/** The limit rises with the data, since it is meant for a mistaken zoom and not for a large input. */
const TILES_PER_VERTEX = 4;
const BYTES_PER_STORED_BYTE = 20;

/** Says how large the tileset would be with each last zoom, and whether that is allowed. */
export class SizeLimit {
  private readonly limit = { ...LIMIT };
  private readonly lifted: boolean;
  private readonly minZoom: number;
  private readonly sizeAt: (zoom: number) => Size;
  /** By last zoom. */
  private readonly totals: Size[] = [];

  constructor(options: TileOptions, segments: LayerSegment[], { minZoom, maxBytes }: TileSettings) {
    this.lifted = options.sizeLimit === false;
    this.minZoom = minZoom;
    this.sizeAt = forecaster(segments, { interiors: formatOf(options) !== "pmtiles", maxBytes });
    for (const block of segments.flatMap(({ blocks }) => blocks)) {
      this.limit.tiles += TILES_PER_VERTEX * block.vertices;
      this.limit.bytes += BYTES_PER_STORED_BYTE * blockLayout(block).bytes;
    }
  }

  tilesUpTo(zoom: number): number {
    return roughly(this.sizeUpTo(zoom).tiles);
  }

  allows(zoom: number): boolean {
    const { tiles, bytes } = this.sizeUpTo(zoom);
    return this.lifted || (tiles <= this.limit.tiles && bytes <= this.limit.bytes);
  }

  /** Less than the first zoom if even that is too much. */
  deepestUpTo(zoom: number): number {
    return this.allows(zoom) ? zoom : this.deepestUpTo(zoom - 1);
  }

  check(zoom: number): void {
    if (this.allows(zoom)) return;
    const fitting = this.deepestUpTo(zoom);
    const lower =
      fitting >= this.minZoom
        ? `Zoom ${fitting} would fit: set \`maxZoom\` (-z${fitting}).`
        : "Lower `minZoom` (-Z) and `maxZoom` (-z).";
    throw new TilestageError("limit", {
      place: "maxZoom",
      problem: this.excessAt(zoom),
      remedy: `${lower} Viewers enlarge the last zoom to go deeper. ${HOW_TO_LIFT}`,
    });
  }

  explain(zoom: number): string {
    return `${this.excessAt(zoom)} ${HOW_TO_LIFT}`;
  }

  private excessAt(zoom: number): string {
    const words = ({ tiles, bytes }: Size, between: string) =>
      `${formatCount(roughly(tiles))} tiles ${between} ${formatBytes(roughly(bytes))}`;
    return `Zoom ${zoom} would take about ${words(this.sizeUpTo(zoom), "and up to")}, and the limit for this data is ${words(this.limit, "or")}.`;
  }

  private sizeUpTo(zoom: number): Size {
    if (zoom < this.minZoom) return { tiles: 0, bytes: 0 };
    if (this.totals[zoom]) return this.totals[zoom];
    const [above, own] = [this.sizeUpTo(zoom - 1), this.sizeAt(zoom)];
    return (this.totals[zoom] = { tiles: above.tiles + own.tiles, bytes: above.bytes + own.bytes });
  }
}

const HOW_TO_LIFT = "`sizeLimit: false` (--no-size-limit) lifts the limit.";

function roughly(amount: number): number {
  return Math.round(Number(amount.toPrecision(2)));
}
