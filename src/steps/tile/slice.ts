import { leastRank } from "../../core/geometry/rank-for-zooms.js";
import { tileId } from "../../core/grid/tile-id.js";
import type { BlockReader } from "../store/block-reader.js";
import { countClustered, countOwned, countParts, type Tile } from "./drawing.js";
import { Frame, type TileAddress } from "./frame.js";
import { Loader } from "./load/load.js";
import { Sieve, surveyTile } from "./load/sieve.js";
import { createFitTest } from "./overflow.js";
import { type PieceList, Pieces } from "./pieces.js";
import type { Branch } from "./plan.js";
import { childrenOf, firstDescendant } from "./quadtree.js";
import { SectionWriter } from "./sections.js";
import type { TileSettings } from "./settings.js";
import { choosePieces } from "./thin/choose.js";
import type { Crowding } from "./thin/crowding.js";
import { fitTile } from "./thin/fit.js";

const pieces = new Pieces();
const loader = new Loader(pieces);

/** Cuts and draws the tiles of one branch. */
export class Slicer {
  /** By zoom. */
  readonly sections = new Map<number, SectionWriter>();
  /** Whether any tile depends on the features of the tiles around it. */
  lookedAround = false;
  private readonly branch: Branch;
  private readonly settings: TileSettings;
  private readonly reader: BlockReader;
  private readonly probing: boolean;
  /** Only when probing. */
  private readonly surelyFits: ((list: PieceList) => boolean) | undefined;
  /** Tiles inside polygons, by the features that cover them. */
  private readonly covered = new Map<string, Uint8Array>();

  /** When `probing`, it draws only the tiles of the last zoom that might be over their budget. */
  constructor(branch: Branch, settings: TileSettings, reader: BlockReader, probing: boolean) {
    this.branch = branch;
    this.settings = settings;
    this.reader = reader;
    this.probing = probing;
    this.surelyFits = probing ? createFitTest(branch, settings, pieces) : undefined;
  }

  run(): void {
    const { branch, settings, reader } = this;
    const frame = new Frame(branch.tile, settings);
    const rankAt = ({ tolerance, scale }: Frame) => leastRank(tolerance / scale);
    if (branch.whole) {
      const lastTwo = [Math.max(0, settings.maxZoom - 1), settings.maxZoom].map(
        (z) => new Frame({ z, x: 0, y: 0 }, settings),
      );
      const wanted = { box: frame, zooms: this.zoomsFrom(frame), leastRank: Math.min(...lastTwo.map(rankAt)) };
      return this.descend(frame, loader.load(branch.segments, reader, wanted));
    }
    const { losses } = this.section(frame.z);
    const survey = surveyTile(frame, branch.segments, reader, settings);
    const sieve = new Sieve(frame, survey, reader, settings, losses);
    const list = loader.load(branch.segments, reader, {
      box: frame,
      zooms: 1 << frame.z,
      leastRank: rankAt(frame),
      sieve,
    });
    // Clusters are far fewer than the points that the survey counted.
    const crowding = settings.layers.some((layer) => layer.cluster) ? undefined : survey.crowding;
    this.section(frame.z).add(tileId(frame.z, frame.x, frame.y), 1, this.draw(frame, list, crowding));
  }

  private descend(frame: Frame, list: PieceList): void {
    const { settings } = this;
    if (list.start === list.end || this.surelyFits?.(list)) return;
    if (!this.probing && pieces.allCover(list, frame)) return this.fill(frame, list);
    if (frame.z >= (this.probing ? settings.maxZoom : settings.minZoom)) {
      this.section(frame.z).add(tileId(frame.z, frame.x, frame.y), 1, this.draw(frame, list));
    }
    if (frame.z === settings.maxZoom) return;
    for (const address of childrenOf(frame)) {
      const child = new Frame(address, settings);
      const mark = pieces.mark();
      this.descend(child, pieces.cut(list, child, this.zoomsFrom(child)));
      pieces.release(mark);
    }
  }

  /** Below a tile that its polygons cover, each zoom is one run of identical tiles. */
  private fill(frame: Frame, list: PieceList): void {
    const { settings } = this;
    const id = tileId(frame.z, frame.x, frame.y);
    const features = Array.from(pieces.listed.subarray(list.start, list.end), (piece) => pieces.featureOf[piece]);
    for (let z = Math.max(frame.z, settings.minZoom); z <= settings.maxZoom; z++) {
      const depth = z - frame.z;
      const key = `${pieces.features.attributes.dependOnZoom ? z : z === settings.maxZoom} ${features.filter((feature) => pieces.features.zooms[feature] & (1 << z)).join()}`;
      let bytes = this.covered.get(key);
      if (!bytes) {
        const first = new Frame({ z, x: frame.x << depth, y: frame.y << depth }, settings);
        const mark = pieces.mark();
        this.covered.set(key, (bytes = this.draw(first, pieces.cut(list, first, 1 << z))));
        pieces.release(mark);
      }
      this.section(z).add(firstDescendant(id, frame.z, z), 4 ** depth, bytes);
    }
  }

  private draw(frame: Frame, list: PieceList, crowding?: Crowding): Uint8Array {
    const neighbour = (columns: number, rows: number) =>
      this.crowdingAt({ z: frame.z, x: frame.x + columns, y: frame.y + rows });
    const { settings } = this;
    const tile: Tile = {
      frame,
      pieces,
      settings,
      crowding,
      neighbour,
      ringRanks: new Uint8Array(settings.layers.length),
    };
    const { losses } = this.section(frame.z);
    const all = choosePieces(tile, list, losses);
    const { encoded, drawing, reduced } = fitTile(tile, all);
    const { bytes, undrawn, pruned, filled, cut } = encoded;
    losses.specks += undrawn;
    losses.filled += filled;
    losses.cut += cut;
    losses.clustered += countClustered(drawing);
    if (reduced) {
      losses.reducedTiles++;
      losses.overBudget += countOwned(tile, all) - countOwned(tile, drawing);
      losses.parts += countParts(tile, all) - countParts(tile, drawing) + pruned;
    }
    return bytes;
  }

  private crowdingAt(address: TileAddress): Crowding | undefined {
    const { around } = this.branch;
    if (!around || Math.min(address.x, address.y) < 0 || Math.max(address.x, address.y) >= 2 ** address.z)
      return undefined;
    this.lookedAround = true;
    return surveyTile(new Frame(address, this.settings), around, this.reader, this.settings).crowding;
  }

  private zoomsFrom(frame: Frame): number {
    return this.probing ? 1 << this.settings.maxZoom : frame.deeperZooms | (1 << frame.z);
  }

  private section(zoom: number): SectionWriter {
    let section = this.sections.get(zoom);
    if (!section) this.sections.set(zoom, (section = new SectionWriter()));
    return section;
  }
}
