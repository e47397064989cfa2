import { TilestageError } from "../../core/errors.js";
import { boundsMeet, emptyBounds, extendBounds, shiftBounds } from "../../core/geometry/planar/bounds.js";
import { cellsOfBox } from "../../core/geometry/planar/cover.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { tileColumn, TileKeys } from "../../core/grid/tile-matrix-sets/matrix.js";
import { tileFile } from "../jobs/stage-files.js";
import type { TileEntry } from "../jobs/stage-tiles.js";
import type { Metadata, SourceEntry } from "./metadata.js";
import { judgeLoaded, onBothSides } from "./neighbors.js";
import type { StagingSource } from "./sources.js";
import type { Stager } from "./stager.js";
import { tilesOf, writeTiles } from "./write-tiles.js";

export interface Outcome {
  sources: SourceEntry[];
  tiles: TileEntry[];
  /** The temporary files of the tiles that were written. */
  fresh: Map<TileEntry, string>;
}

/** Writes the tiles of all that a stager has loaded and judged. */
export async function writeAll(stager: Stager): Promise<Outcome> {
  const written = await writeTiles(stager);
  return {
    sources: Array.from(stager.loaded.values(), (source) => source.entry),
    tiles: written.map((tile) => tile.entry),
    fresh: new Map(written.map(({ key, entry }) => [entry, tileFile(stager.scratch, key)])),
  };
}

/**
 * Brings earlier output up to date, reading only the sources that share a tile with a change. With the neighbor method
 * a changed verdict can change the next, so the work spreads from tile to tile for as long as tiles come out different.
 */
export class Update {
  private readonly stager: Stager;
  private readonly keys: TileKeys;
  private readonly sources: Map<string, StagingSource>;
  private readonly entries: Map<string, SourceEntry>;
  private readonly tiles = new Map<number, TileEntry>();
  /** By source: the tiles that it was in before. */
  private readonly earlierTiles = new Map<string, number[]>();
  private readonly pending = new Set<number>();
  private readonly done = new Set<number>();
  private readonly fresh = new Map<TileEntry, string>();

  constructor(stager: Stager, earlier: Metadata) {
    this.stager = stager;
    this.keys = new TileKeys(stager.settings.tms.matrices);
    this.sources = new Map(stager.sources.map((source) => [source.filename, source]));
    this.entries = new Map(earlier.sources.map((entry) => [entry.filename, entry]));
    for (const tile of [...earlier.tiles, ...earlier.emptyTiles]) {
      const key = this.keys.keyOf(tile);
      this.tiles.set(key, tile);
      for (const { filename } of tile.sources) {
        if (!this.earlierTiles.get(filename)?.push(key)) this.earlierTiles.set(filename, [key]);
      }
    }
  }

  /** `suspects` are the sources to look for changes in. Any other is taken to be as it was, unless it has to be read. */
  async apply(suspects: StagingSource[], damaged: TileEntry[]): Promise<Outcome> {
    const { stager, pending } = this;
    for (const tile of damaged) pending.add(this.keys.keyOf(tile));
    for (const filename of this.entries.keys()) {
      if (this.sources.has(filename)) continue;
      this.entries.delete(filename);
      for (const key of this.earlierTiles.get(filename) ?? []) pending.add(key);
    }
    const digests = new Map((await stager.digestsOf(suspects)).map((digest, index) => [suspects[index], digest]));
    await this.load(stager.sources.filter((source) => this.hasChanged(source, digests.get(source))));
    while (pending.size > 0) {
      const sharing = [...pending].flatMap((key) => this.tiles.get(key)?.sources ?? []);
      let needed = [...new Set(sharing.flatMap(({ filename }) => this.sources.get(filename) ?? []))];
      needed = needed.filter((source) => !stager.loaded.has(source));
      if (needed.length === 0) needed = await this.judgePending();
      if (needed.length > 0) await this.load(needed);
      else await this.writePending();
    }
    return { sources: [...this.entries.values()], tiles: [...this.tiles.values()], fresh: this.fresh };
  }

  private hasChanged(source: StagingSource, digest: string | undefined): boolean {
    const entry = this.entries.get(source.filename);
    return (
      !entry || entry.footprints !== this.stager.footprintsDigest(source) || entry.digest !== (digest ?? entry.digest)
    );
  }

  private async load(sources: StagingSource[]): Promise<void> {
    const gone = sources.find((source) => source.files.length === 0 && this.entries.has(source.filename));
    if (gone) {
      throw new TilestageError("input", {
        file: gone.label,
        problem: "This source was staged earlier and is needed again for the tiles that it shares, but it is gone.",
        remedy: "Put it back, or stage everything, which takes its polygons out.",
      });
    }
    await this.stager.load(sources);
    for (const source of sources) {
      const loaded = this.stager.loaded.get(source)!;
      if (this.hasChanged(source, loaded.entry.digest)) {
        for (const key of [...(this.earlierTiles.get(source.filename) ?? []), ...tilesOf(loaded)])
          this.pending.add(key);
        this.done.clear();
      }
      this.entries.set(source.filename, loaded.entry);
    }
  }

  /** Gives the sources that must be read first, if any. */
  private async judgePending(): Promise<StagingSource[]> {
    const { stager, keys } = this;
    const { method, period } = stager.settings;
    if (method?.name !== "neighbor") return [];
    const unread = stager.sources
      .filter((source) => !stager.loaded.has(source) && this.earlierTiles.has(source.filename))
      .map((source) => {
        const boxes = this.earlierTiles.get(source.filename)!.map((key) => keys.boundsOf(key));
        return { source, boxes: onBothSides([boxes.reduce(extendBounds, emptyBounds())], period) };
      });
    const targets = Array.from(this.pending, (key) => keys.boundsOf(key));
    const short = await judgeLoaded(stager, targets, { unseen: unread.flatMap(({ boxes }) => boxes) });
    const isNeeded = (box: Bounds) => short.some((other) => boundsMeet(box, other));
    return unread.filter(({ boxes }) => boxes.some(isNeeded)).map(({ source }) => source);
  }

  private async writePending(): Promise<void> {
    const { stager, tiles, pending, done } = this;
    const { settings, scratch } = stager;
    const written = await writeTiles(stager, pending);
    const changed = written.filter(({ key, entry }) => JSON.stringify(entry) !== JSON.stringify(tiles.get(key)));
    for (const key of pending) {
      tiles.delete(key);
      done.add(key);
    }
    pending.clear();
    for (const { key, entry } of written) {
      tiles.set(key, entry);
      this.fresh.set(entry, tileFile(scratch, key));
    }
    if (settings.method?.name !== "neighbor") return;
    const [matrix] = settings.tms.matrices;
    const shifts = settings.period ? [0, settings.period, -settings.period] : [0];
    for (const box of changed.flatMap(({ reach }) => shifts.map((shift) => shiftBounds(reach, shift)))) {
      const [firstColumn, firstRow, lastColumn, lastRow] = cellsOfBox(matrix, box);
      for (let y = firstRow; y <= lastRow; y++) {
        for (let column = firstColumn; column <= lastColumn; column++) {
          const key = this.keys.keyOf({ z: matrix.zoom, x: tileColumn(matrix, column, y), y });
          if (tiles.has(key) && !done.has(key)) pending.add(key);
        }
      }
    }
  }
}
