import { LINE, POINT, POLYGON } from "../../../core/geometry/shapes.js";
import type { BatchBuilder } from "../../../core/features/batch-builder.js";
import type { SkipReason, Value } from "../../../core/features/batch.js";
import type { NamedFile } from "../files.js";
import { CLOSE_ARRAY, CLOSE_OBJECT, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from "../json/bytes.js";
import type { JsonCursor } from "../json/cursor.js";
import { faultAt } from "../json/faults.js";
import { setId, setPlacement } from "../../../core/features/values.js";
import { drawCoordinates, type Nesting, nestingOf } from "./coordinates.js";
import type { Properties } from "./properties.js";
import { statedCrs } from "./stated-crs.js";

const NONE = -1;
const TYPE_MEMBER = /^"type"\s*:\s*"(\w+)"/;

/** A member of a geometry collection, waiting to be drawn with the others of its type. */
interface Member {
  nesting: Nesting;
  at: number;
}

/** Whether an object of this type is one row, whatever foreign members it has. */
export function isRowType(type: string): boolean {
  return /^(Feature|GeometryCollection)$/i.test(type) || nestingOf(type) !== undefined;
}

export function notGeoJson(file: NamedFile, position: number, problem: string): Error {
  const remedy = "Export the data as GeoJSON; records with longitudes and latitudes can also be saved as CSV.";
  return faultAt(file, position, problem, remedy);
}

/** `error` is the JSON text of the member of that name. */
export function serverError(file: NamedFile, position: number, error: string): Error {
  const problem = `This is a server's error message, not data: ${error.slice(0, 200)}.`;
  return faultAt(file, position, problem, "Download the file again.");
}

/** Turns the GeoJSON objects at a cursor into rows. Their members may come in any order. */
export class FeatureParser {
  /** Hears of each object that is skipped as not being GeoJSON. */
  onForeign: ((position: number) => void) | undefined;
  private readonly json: JsonCursor;
  private readonly builder: BatchBuilder;
  private readonly file: NamedFile;
  private readonly onCrs: (crs: string, position: number) => void;
  private readonly properties: Properties;
  private reason: SkipReason = "no geometry";

  constructor(
    json: JsonCursor,
    builder: BatchBuilder,
    properties: Properties,
    file: NamedFile,
    onCrs: FeatureParser["onCrs"],
  ) {
    this.json = json;
    this.builder = builder;
    this.properties = properties;
    this.file = file;
    this.onCrs = onCrs;
  }

  /** Reads a feature or a bare geometry as one row, or a collection or an array as many. */
  read(depth = 0): void {
    const { json } = this;
    json.checkDepth(depth);
    const first = json.peek();
    const { position } = json;
    if (first === OPEN_OBJECT) return this.readObject(depth);
    if (first === OPEN_ARRAY) {
      for (let more = json.enter(CLOSE_ARRAY); more; more = json.next(CLOSE_ARRAY)) this.read(depth + 1);
    } else if (json.value() === null) this.builder.skipRow("no geometry");
    else throw notGeoJson(this.file, position, "This value is not a GeoJSON feature or geometry.");
  }

  private readObject(depth: number): void {
    const { json, builder, properties } = this;
    const { at: start, position } = json;
    let type = "";
    let id: Value | null = null;
    let placement: unknown;
    let featuresAt = NONE;
    let hasGeometry = false;
    let hasCoordinates = false;
    let hasAttributes = false;
    let error: string | undefined;
    this.reason = "no geometry";
    properties.clear();
    for (let more = json.enter(CLOSE_OBJECT); more; more = json.next(CLOSE_OBJECT)) {
      const key = json.key();
      if (key === "type") type = String(json.value());
      else if (key === "properties") properties.read(json);
      else if (key === "geometry" && !hasGeometry) {
        hasGeometry = true;
        this.readGeometry();
      } else if (key === "id") id = json.value();
      else if (key === "tippecanoe") placement = JSON.parse(json.text());
      else if (key === "crs") this.readCrs();
      else if (key === "error") error = json.text();
      else {
        if (key === "features" && json.peek() === OPEN_ARRAY) featuresAt = json.at;
        hasCoordinates ||= key === "coordinates" || key === "geometries";
        hasAttributes ||= key === "attributes";
        json.skip();
      }
    }
    if (type !== "Feature") {
      const end = json.at;
      if (type === "" && hasAttributes) throw this.esriJson(position);
      if (featuresAt !== NONE && !hasGeometry && !isRowType(type)) {
        json.at = featuresAt;
        this.read(depth + 1);
        json.at = end;
        return;
      }
      if (hasCoordinates && !hasGeometry && type !== "" && !/^feature$/i.test(type)) {
        json.at = start;
        this.readGeometry();
      } else if (!hasGeometry && !isRowType(type)) {
        if (error !== undefined && !/^(null|false)$/.test(error)) throw serverError(this.file, position, error);
        this.onForeign?.(position);
        return builder.skipRow("not a feature");
      }
    }
    properties.set();
    if (id !== null) setId(builder, id, properties.get("id"));
    if (placement !== undefined) setPlacement(builder, placement);
    builder.endRow(this.reason);
  }

  /** Draws the geometry at the cursor, or adds it to `members` if it is inside a collection. */
  private readGeometry(members?: Member[], depth = 0): void {
    const { json, builder } = this;
    json.checkDepth(depth);
    if (json.peek() !== OPEN_OBJECT) {
      if (json.value() !== null) this.reason = "unsupported geometry";
      return;
    }
    let type = "";
    let drawn: Nesting | undefined;
    let coordinatesAt = NONE;
    let geometriesAt = NONE;
    for (let more = json.enter(CLOSE_OBJECT); more; more = json.next(CLOSE_OBJECT)) {
      const key = json.key();
      if (key === "type") type = String(json.value());
      else if (key === "coordinates" && coordinatesAt === NONE) {
        coordinatesAt = json.at;
        drawn = members ? undefined : nestingOf(type || this.typeAhead());
        if (drawn) drawCoordinates(json, builder, drawn);
        else json.skip();
      } else if (key === "crs") this.readCrs();
      else {
        if (key === "geometries" && json.peek() === OPEN_ARRAY) geometriesAt = json.at;
        json.skip();
      }
    }
    const end = json.at;
    const nesting = nestingOf(type);
    if (this.reason === "no geometry") this.reason = "empty geometry";
    if (drawn) {
      if (drawn !== nesting) builder.vertex(NaN, NaN);
      builder.endGeometry(drawn.type);
    } else if (nesting || /^GeometryCollection$/i.test(type)) {
      const found = members ?? [];
      if (nesting && coordinatesAt !== NONE) found.push({ nesting, at: coordinatesAt });
      if (!nesting && geometriesAt !== NONE) this.collectMembers(geometriesAt, found, depth);
      if (!members) this.drawMembers(found);
      json.at = end;
    } else {
      this.reason = "unsupported geometry";
    }
  }

  /** Writers that sort keys put `type` straight after `coordinates`. Looking ahead saves reading them twice. */
  private typeAhead(): string {
    const { bytes, at } = this.json;
    const quote = bytes.indexOf(QUOTE, at);
    return quote < 0 ? "" : (TYPE_MEMBER.exec(bytes.toString("latin1", quote, quote + 32))?.[1] ?? "");
  }

  private collectMembers(at: number, members: Member[], depth: number): void {
    const { json } = this;
    json.at = at;
    for (let more = json.enter(CLOSE_ARRAY); more; more = json.next(CLOSE_ARRAY)) this.readGeometry(members, depth + 1);
  }

  private drawMembers(members: Member[]): void {
    for (const type of [POLYGON, LINE, POINT] as const) {
      for (const { nesting, at } of members) {
        if (nesting.type !== type) continue;
        this.json.at = at;
        drawCoordinates(this.json, this.builder, nesting);
      }
      this.builder.endGeometry(type);
    }
  }

  private readCrs(): void {
    const { position } = this.json;
    const crs = statedCrs(JSON.parse(this.json.text()));
    if (crs !== undefined) this.onCrs(crs, position);
  }

  private esriJson(position: number): Error {
    const remedy =
      "Ask the ArcGIS service for `f=geojson` in place of `f=json`, or convert the file with `ogr2ogr out.gpkg INPUT`.";
    return faultAt(this.file, position, "This is Esri JSON, not GeoJSON.", remedy);
  }
}
