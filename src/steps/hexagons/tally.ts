// Adds features up by cell. Each resolution is measured for itself, since H3's children do not fill their parents exactly.
import { TilestageError } from "../../core/errors.js";
import type { FeatureBatch } from "../../core/features/batch.js";
import { formatCount, sum } from "../../core/figures.js";
import { lineLength, METRES_IN_PLANE_UNIT } from "../../core/geometry/geodesic.js";
import { indexBounds } from "../../core/geometry/planar/index-bounds.js";
import { type Bounds, LINE, POINT, POLYGON } from "../../core/geometry/shapes.js";
import { ringsOf } from "../prepare/replace-parts.js";
import type { Sink } from "../store/segment.js";
import { type Cell, cellsOver, Grid } from "./cells.js";
import { mendPolygons } from "./mend.js";
import { areaOf } from "./rings.js";
import { inShortEdges, NOISE, ringOnPlane, splitLine, splitRing } from "./split.js";
import { Field, type Run, Totals, widthOf } from "./totals.js";

const MOST_CELLS_OF_FEATURE = 5e6;

export interface TallySettings {
  /** From fine to coarse. */
  resolutions: number[];
  /** Those that are summed or averaged. */
  attributes: string[];
  /** Set when the features are land. By resolution: the boxes of the plane in which its area is wanted. */
  land?: Bounds[][];
}

export interface Tallied {
  /** By resolution. */
  runs: Run[][];
  features: number;
  repaired: number;
  hasLines: boolean;
  hasPolygons: boolean;
  /** Every attribute's name; and by `attributes`, how many values were numbers and how many were not. */
  names: string[];
  numbers: number[];
  others: number[];
}

/** What one feature has in one cell. `gross` counts holes as area too. */
interface Share {
  cell: Cell;
  size: number;
  gross: number;
  centres: number;
}

export class Tally {
  private readonly settings: TallySettings;
  private readonly levels: { grid: Grid; totals: Totals; wanted?: (box: Bounds) => boolean }[];
  private readonly names = new Set<string>();
  private readonly found: Omit<Tallied, "runs" | "names">;
  private readonly shares = new Map<string, Share>();
  private latest: Cell | undefined;

  constructor(settings: TallySettings, sink: Sink) {
    const { resolutions, attributes, land } = settings;
    this.settings = settings;
    this.levels = resolutions.map((resolution, at) => {
      const index = land && indexBounds(land[at]);
      const wanted =
        index &&
        (([west, south, east, north]: Bounds) =>
          [0, -360, 360].some((turn) => index.search(west + turn, south, east + turn, north).length > 0));
      return { grid: new Grid(resolution), totals: new Totals(widthOf(attributes), sink), wanted };
    });
    this.found = {
      features: 0,
      repaired: 0,
      hasLines: false,
      hasPolygons: false,
      numbers: attributes.map(() => 0),
      others: attributes.map(() => 0),
    };
  }

  /** A row that is a collection counts once, and all its shapes are measured. */
  add(batch: FeatureBatch, counts: (feature: number) => boolean): void {
    const { found } = this;
    for (const { name } of batch.columns) this.names.add(name);
    const columns = this.settings.attributes.map(
      (name) => batch.columns.find((column) => column.name === name)?.values ?? [],
    );
    for (let feature = 0; feature < batch.count; feature++) {
      if (!counts(feature) || (this.settings.land && batch.types[feature] !== POLYGON)) continue;
      found.hasLines ||= batch.types[feature] === LINE;
      found.hasPolygons ||= batch.types[feature] === POLYGON;
      const isFirst = batch.rows[feature] !== batch.rows[feature - 1];
      const values = columns.map((column, at) => {
        const value = column[feature];
        if (isFirst && value !== undefined) found[typeof value === "string" ? "others" : "numbers"][at]++;
        return typeof value === "string" ? NaN : Number(value);
      });
      if (isFirst) found.features++;
      this.addFeature(batch, feature, isFirst ? values : undefined);
    }
  }

  finish(): Tallied {
    for (const { totals } of this.levels) totals.flush();
    return { ...this.found, names: [...this.names], runs: this.levels.map(({ totals }) => totals.runs) };
  }

  private addFeature(batch: FeatureBatch, feature: number, values: number[] | undefined): void {
    const type = batch.types[feature];
    const parts: Float64Array[][] = [];
    for (let part = batch.partStarts[feature]; part < batch.partStarts[feature + 1]; part++)
      parts.push(ringsOf(batch, part));
    const mended = type === POLYGON ? mendPolygons(parts) : undefined;
    if (mended) this.found.repaired++;
    const rings =
      type === POINT ? parts : (mended ?? parts).map((own) => own.map(type === LINE ? inShortEdges : ringOnPlane));
    if (type !== POINT && !this.settings.land) checkSize(type, rings, this.levels[0].grid);
    let finer: Cell | undefined;
    for (const { grid, totals, wanted } of this.levels) {
      const likely = finer ? finer.above : type === POINT ? undefined : this.latest;
      this.shares.clear();
      for (const part of rings) this.split(type, part, grid, likely, wanted);
      let home: Share | undefined;
      for (const share of this.shares.values()) if (!home || share.size > home.size) home = share;
      const cell = home?.cell ?? grid.cellAt(parts[0][0][0], parts[0][0][1]);
      if (finer) finer.above = cell;
      else this.latest = cell;
      finer = cell;
      this.record(totals, type, cell, values);
    }
  }

  private split(
    type: number,
    part: Float64Array[],
    grid: Grid,
    likely: Cell | undefined,
    wanted?: (box: Bounds) => boolean,
  ): void {
    if (type === POINT) this.share(grid.cellAt(part[0][0], part[0][1], likely), 1, 1);
    else if (type === LINE) splitLine(part[0], grid, likely, (cell, metres) => this.share(cell, metres, 1));
    else {
      part.forEach((ring, at) => {
        const sign = at === 0 ? 1 : -1;
        splitRing(ring, grid, likely, (cell, area, centres) => this.share(cell, sign * area, sign * centres), wanted);
      });
    }
  }

  private share(cell: Cell, size: number, centres: number): void {
    let share = this.shares.get(cell.index);
    if (!share) this.shares.set(cell.index, (share = { cell, size: 0, gross: 0, centres: 0 }));
    share.size += size;
    share.gross += Math.abs(size);
    share.centres += centres;
  }

  /** The feature is counted at `home`, where most of it lies. */
  private record(totals: Totals, type: number, home: Cell, values: number[] | undefined): void {
    const { land } = this.settings;
    let centres = 0;
    for (const [index, share] of this.shares) {
      if (share.size <= NOISE * share.gross) continue;
      const place = totals.placeOf(index);
      if (type !== POINT)
        totals.numbers[place + (land ? Field.land : type === LINE ? Field.length : Field.area)] += share.size;
      if (land || !values || share.centres < 1) continue;
      totals.numbers[place + Field.vizCount]++;
      centres++;
    }
    if (land || !values) return;
    const place = totals.placeOf(home.index);
    const { numbers } = totals;
    numbers[place + Field.count]++;
    if (centres === 0) numbers[place + Field.vizCount]++;
    values.forEach((value, at) => {
      if (Number.isNaN(value)) return;
      numbers[place + Field.attributes + 2 * at] += value;
      numbers[place + Field.attributes + 2 * at + 1]++;
    });
  }
}

function checkSize(type: number, parts: Float64Array[][], { resolution }: Grid): void {
  const size = sum(
    parts.map(([path]) => (type === LINE ? lineLength(path, 0, path.length / 2) : METRES_IN_PLANE_UNIT * areaOf(path))),
  );
  const cells = cellsOver(type === LINE ? { area: 0, length: size } : { area: size, length: 0 }, resolution);
  if (cells <= MOST_CELLS_OF_FEATURE) return;
  throw new TilestageError("limit", {
    problem: `One ${type === LINE ? "line" : "polygon"} covers about ${formatCount(Number(cells.toPrecision(2)))} cells of resolution ${resolution}, past the limit of ${formatCount(MOST_CELLS_OF_FEATURE)}.`,
    remedy: "Choose a coarser resolution.",
  });
}
