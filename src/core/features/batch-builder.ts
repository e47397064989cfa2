import type { Geometry, Position } from "geojson";
import { grow } from "../bytes/grow.js";
import { type GeometryType, LINE, POINT, POLYGON } from "../geometry/shapes.js";
import { type Column, type ColumnType, type FeatureBatch, type SkipReason, type Value, zoomMask } from "./batch.js";

const BATCH_FEATURES = 4096;
const BATCH_VERTICES = 1 << 18;
const ALL_ZOOMS = zoomMask();

/**
 * Fills batches row by row. For each row, in any order: draw the geometry (`vertex`, `endRing`, `endPart`,
 * `endGeometry`; or `geometry`), `set` values, assign `id`, `zooms` and `layer`. Then call `endRow` or `skipRow`.
 */
export class BatchBuilder {
  id = NaN;
  zooms = ALL_ZOOMS;
  layer: string | undefined;
  /** The number that the current row gets. */
  row = 0;

  private types = new Uint8Array(256);
  private rows = new Uint32Array(256);
  private ids = new Float64Array(256);
  private masks = new Uint32Array(256);
  private partStarts = new Uint32Array(257);
  private ringStarts = new Uint32Array(257);
  private vertexStarts = new Uint32Array(257);
  private coords = new Float64Array(4096);
  private features = 0;
  private parts = 0;
  private rings = 0;
  private vertices = 0;
  private firstOfRow = 0;
  private rowCount = 0;
  private finite = true;
  private hasZooms = false;
  private layers: (string | undefined)[] | undefined;
  private readonly columns = new Map<string, Column>();
  private skipped: FeatureBatch["skipped"] = [];
  private nonFiniteValues = 0;

  /** Whether it is time to `take` the batch. */
  get full(): boolean {
    return this.rowCount >= BATCH_FEATURES || this.vertices >= BATCH_VERTICES;
  }

  get empty(): boolean {
    return this.rowCount === 0;
  }

  vertex(x: number, y: number): void {
    const at = 2 * this.vertices++;
    if (at + 2 > this.coords.length) this.coords = grow(this.coords, at + 2);
    if (!Number.isFinite(x) || !Number.isFinite(y)) this.finite = false;
    this.coords[at] = x;
    this.coords[at + 1] = y;
  }

  /** Ends a point, a line or a polygon's ring, closed or not. An empty one is passed over. */
  endRing(): void {
    if (this.vertices === this.vertexStarts[this.rings]) return;
    if (++this.rings >= this.vertexStarts.length) this.vertexStarts = grow(this.vertexStarts, this.rings + 1);
    this.vertexStarts[this.rings] = this.vertices;
  }

  /** Ends a point, a line or a polygon, and its last ring. */
  endPart(): void {
    this.endRing();
    if (this.rings === this.ringStarts[this.parts]) return;
    if (++this.parts >= this.ringStarts.length) this.ringStarts = grow(this.ringStarts, this.parts + 1);
    this.ringStarts[this.parts] = this.rings;
  }

  /** Ends a feature's geometry, and its last part. A row may have several, which share its values. */
  endGeometry(type: GeometryType): void {
    this.endPart();
    if (this.parts === this.partStarts[this.features]) return;
    if (type === POLYGON) this.openRings(this.ringStarts[this.partStarts[this.features]]);
    if (this.features === this.types.length) this.growFeatures();
    this.types[this.features++] = type;
    this.partStarts[this.features] = this.parts;
  }

  /** Draws and ends a GeoJSON geometry. */
  geometry(geometry: Geometry): void {
    const members = flatten(geometry);
    for (const type of [POLYGON, LINE, POINT] as const) {
      for (const member of members) {
        for (const rings of partsOf(member, type)) {
          for (const ring of rings) {
            for (const position of ring) if (position.length > 0) this.vertex(position[0], position[1]);
            this.endRing();
          }
          this.endPart();
        }
      }
      this.endGeometry(type);
    }
  }

  /** The column of this name. It stays good across batches, so look it up once. */
  column(name: string, type?: ColumnType): Column {
    let column = this.columns.get(name);
    if (!column) this.columns.set(name, (column = { name, type, values: [] }));
    return column;
  }

  set(column: Column, value: Value | null | undefined): void {
    if (typeof value === "number" && !Number.isFinite(value)) {
      this.nonFiniteValues++;
      value = undefined;
    }
    const { values } = column;
    while (values.length < this.firstOfRow) values.push(undefined);
    values[this.firstOfRow] = value ?? undefined;
  }

  /** Ends the row. One that drew nothing is skipped for the reason given. */
  endRow(reasonIfEmpty: SkipReason = "empty geometry"): void {
    const first = this.firstOfRow;
    if (!this.finite) return this.skipRow("bad coordinates");
    if (this.features === first) return this.skipRow(reasonIfEmpty);
    for (let feature = first; feature < this.features; feature++) {
      this.rows[feature] = this.row;
      this.ids[feature] = this.id;
      this.masks[feature] = this.zooms;
      if (this.layer !== undefined) (this.layers ??= [])[feature] = this.layer;
      if (feature === first) continue;
      for (const { values } of this.columns.values()) if (values.length > first) values[feature] = values[first];
    }
    if (this.zooms !== ALL_ZOOMS) this.hasZooms = true;
    this.nextRow();
  }

  /** Forgets whatever the row has drawn and set, and records why. */
  skipRow(reason: SkipReason): void {
    this.features = this.firstOfRow;
    this.parts = this.partStarts[this.features];
    this.rings = this.ringStarts[this.parts];
    this.vertices = this.vertexStarts[this.rings];
    for (const { values } of this.columns.values()) if (values.length > this.features) values.length = this.features;
    this.skipped.push({ row: this.row, reason });
    this.nextRow();
  }

  /** The rows ended since the last call, in arrays of their own. */
  take(): FeatureBatch {
    const count = this.features;
    const batch: FeatureBatch = {
      count,
      types: this.types.slice(0, count),
      partStarts: this.partStarts.slice(0, count + 1),
      ringStarts: this.ringStarts.slice(0, this.parts + 1),
      vertexStarts: this.vertexStarts.slice(0, this.rings + 1),
      coords: this.coords.slice(0, 2 * this.vertices),
      rows: this.rows.slice(0, count),
      rowCount: this.rowCount,
      ids: this.ids.slice(0, count),
      columns: [...this.columns.values()].map((column) => ({ ...column })),
      zooms: this.hasZooms ? this.masks.slice(0, count) : undefined,
      layers: this.layers,
      skipped: this.skipped,
      nonFiniteValues: this.nonFiniteValues,
    };
    for (const column of this.columns.values()) column.values = [];
    this.features = this.parts = this.rings = this.vertices = this.firstOfRow = this.rowCount = 0;
    this.nonFiniteValues = 0;
    this.hasZooms = false;
    this.layers = undefined;
    this.skipped = [];
    return batch;
  }

  private nextRow(): void {
    this.firstOfRow = this.features;
    this.row++;
    this.rowCount++;
    this.id = NaN;
    this.zooms = ALL_ZOOMS;
    this.layer = undefined;
    this.finite = true;
  }

  /** Drops the repeated first vertex from each ring since `firstRing`. */
  private openRings(firstRing: number): void {
    const { coords, vertexStarts } = this;
    let start = vertexStarts[firstRing];
    let to = start;
    for (let ring = firstRing; ring < this.rings; ring++) {
      const end = vertexStarts[ring + 1];
      const closed =
        end - start > 1 && coords[2 * start] === coords[2 * end - 2] && coords[2 * start + 1] === coords[2 * end - 1];
      const length = end - start - (closed ? 1 : 0);
      if (to !== start) coords.copyWithin(2 * to, 2 * start, 2 * (start + length));
      vertexStarts[ring + 1] = to += length;
      start = end;
    }
    this.vertices = to;
  }

  private growFeatures(): void {
    this.types = grow(this.types, this.features + 1);
    const { length } = this.types;
    this.rows = grow(this.rows, length);
    this.ids = grow(this.ids, length);
    this.masks = grow(this.masks, length);
    this.partStarts = grow(this.partStarts, length + 1);
  }
}

function flatten(geometry: Geometry): Geometry[] {
  return geometry.type === "GeometryCollection" ? geometry.geometries.flatMap(flatten) : [geometry];
}

/** The geometry as parts made of rings, if it is of this type. */
function partsOf(geometry: Geometry, type: GeometryType): Position[][][] {
  if (type === POINT && geometry.type === "Point") return [[[geometry.coordinates]]];
  if (type === POINT && geometry.type === "MultiPoint") return geometry.coordinates.map((point) => [[point]]);
  if (type === LINE && geometry.type === "LineString") return [[geometry.coordinates]];
  if (type === LINE && geometry.type === "MultiLineString") return geometry.coordinates.map((line) => [line]);
  if (type === POLYGON && geometry.type === "Polygon") return [geometry.coordinates];
  if (type === POLYGON && geometry.type === "MultiPolygon") return geometry.coordinates;
  return [];
}
