import { grow } from "../../../core/bytes/grow.js";
import { ContentIndex } from "../content-index.js";
import type { TileBatch } from "../tileset.js";

/** Readers hold a run length in 32 bits. */
const LONGEST_RUN = 2 ** 32 - 1;

/** Directory entries by column. Entry i's bytes lie from `offsets[contents[i]]` up to the next offset. */
export interface Entries {
  count: number;
  tileIds: Float64Array;
  /** 0 in an entry that points to a leaf directory. */
  runLengths: Uint32Array;
  contents: Uint32Array;
  offsets: Float64Array;
}

/** The entries of an archive that is being written. */
export class TileEntries implements Entries {
  count = 0;
  tileIds = new Float64Array(1024);
  runLengths = new Uint32Array(1024);
  contents = new Uint32Array(1024);
  offsets = new Float64Array(1024);
  addressedTiles = 0;
  private readonly index = new ContentIndex();
  private nextTileId = 0;

  get contentCount(): number {
    return this.index.count;
  }

  /** Takes in a batch, and gives the stretches of its data that the archive does not hold yet. */
  add(batch: TileBatch): Uint8Array[] {
    const fresh: Uint8Array[] = [];
    this.offsets = grow(this.offsets, this.index.count + batch.count + 1);
    let freshFrom = 0;
    let at = 0;
    for (let entry = 0; entry < batch.count; entry++) {
      const length = batch.lengths[entry];
      const known = this.index.count;
      const content = this.index.add(batch.hashes, entry);
      if (content === known) {
        this.offsets[content + 1] = this.offsets[content] + length;
      } else {
        if (at > freshFrom) fresh.push(batch.data.subarray(freshFrom, at));
        freshFrom = at + length;
      }
      at += length;
      this.addRun(batch.tileIds[entry], batch.runLengths[entry], content);
    }
    if (at > freshFrom) fresh.push(batch.data.subarray(freshFrom, at));
    return fresh;
  }

  private addRun(tileId: number, runLength: number, content: number): void {
    if (tileId < this.nextTileId) throw new Error(`Tile ${tileId} came after tile ${this.nextTileId - 1}.`);
    const end = tileId + runLength;
    const last = this.count - 1;
    if (last >= 0 && tileId === this.nextTileId && content === this.contents[last]) {
      tileId = this.tileIds[last];
      this.count--;
    }
    for (; tileId < end; tileId += LONGEST_RUN) {
      const entry = this.count++;
      if (entry === this.tileIds.length) {
        this.tileIds = grow(this.tileIds, this.count);
        this.runLengths = grow(this.runLengths, this.count);
        this.contents = grow(this.contents, this.count);
      }
      this.tileIds[entry] = tileId;
      this.runLengths[entry] = Math.min(end - tileId, LONGEST_RUN);
      this.contents[entry] = content;
    }
    this.addressedTiles += runLength;
    this.nextTileId = end;
  }
}
