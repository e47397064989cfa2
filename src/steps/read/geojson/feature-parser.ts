import type { SkipReason, Value } from "../../../core/features/batch.js";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import { setId, setPlacement } from "../../../core/features/values.js";
import { LINE, POINT, POLYGON } from "../../../core/geometry/shapes.js";
import type { NamedFile } from "../files.js";
import { CLOSE_ARRAY, CLOSE_OBJECT, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from "../json/bytes.js";
import type { JsonCursor } from "../json/cursor.js";
import { faultAt } from "../json/faults.js";
import { drawCoordinates, type Nesting, nestingOf } from "./coordinates.js";
import { Properties } from "./properties.js";
import { crsOfMember } from "./stated-crs.js";

const NONE = -1;
const TYPE_MEMBER = /^"type"\s*:\s*"(\w+)"/;
const ESRI_REMEDY = 'Put such features in a file of their own, as { "spatialReference": …, "features": […] }.';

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
  readonly builder = new BatchBuilder();
  readonly properties: Properties;
  /** Hears of each `crs` member. */
  onCrs: (crs: string, position: number) => void = () => {};
  /** Hears of each object that is skipped as not being GeoJSON. */
  onForeign: (position: number) => void = () => {};
  private reason: SkipReason = "no geometry";

  /** Numbers under the names `asText` become text. */
  constructor(asText: string[] = []) {
    this.properties = new Properties(this.builder, asText);
  }

  /** Reads a feature or a bare geometry as one row, or a collection or an array as many. */
  read(json: JsonCursor, depth = 0): void {
    json.checkDepth(depth);
    const first = json.peek();
    const { position } = json;
    if (first === OPEN_OBJECT) return this.readObject(json, depth);
    if (first === OPEN_ARRAY) {
      for (let more = json.enter(CLOSE_ARRAY); more; more = json.next(CLOSE_ARRAY)) this.read(json, depth + 1);
    } else if (json.value() === null) this.builder.skipRow("no geometry");
    else throw notGeoJson(json.file, position, "This value is not a GeoJSON feature or geometry.");
  }

  private readObject(json: JsonCursor, depth: number): void {
    const { builder, properties } = this;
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
        this.readGeometry(json);
      } else if (key === "id") id = json.value();
      else if (key === "tippecanoe") placement = JSON.parse(json.text());
      else if (key === "crs") this.readCrs(json);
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
      if (type === "" && hasAttributes)
        throw faultAt(json.file, position, "This Esri JSON feature is not in a feature set.", ESRI_REMEDY);
      if (featuresAt !== NONE && !hasGeometry && !isRowType(type)) {
        json.at = featuresAt;
        this.read(json, depth + 1);
        json.at = end;
        return;
      }
      if (hasCoordinates && !hasGeometry && type !== "" && !/^feature$/i.test(type)) {
        json.at = start;
        this.readGeometry(json);
      } else if (!hasGeometry && !isRowType(type)) {
        if (error !== undefined && !/^(null|false)$/.test(error)) throw serverError(json.file, position, error);
        this.onForeign(position);
        return builder.skipRow("not a feature");
      }
    }
    properties.set(json.file.label);
    if (id !== null) setId(builder, id, properties.get("id"));
    if (placement !== undefined) setPlacement(builder, placement);
    builder.endRow(this.reason);
  }

  /** Draws the geometry at the cursor, or adds it to `members` if it is inside a collection. */
  private readGeometry(json: JsonCursor, members?: Member[], depth = 0): void {
    const { builder } = this;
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
        drawn = members ? undefined : nestingOf(type || typeAhead(json));
        if (drawn) drawCoordinates(json, builder, drawn);
        else json.skip();
      } else if (key === "crs") this.readCrs(json);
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
      if (!nesting && geometriesAt !== NONE) {
        json.at = geometriesAt;
        for (let more = json.enter(CLOSE_ARRAY); more; more = json.next(CLOSE_ARRAY)) {
          this.readGeometry(json, found, depth + 1);
        }
      }
      if (!members) this.drawMembers(json, found);
      json.at = end;
    } else {
      this.reason = "unsupported geometry";
    }
  }

  private drawMembers(json: JsonCursor, members: Member[]): void {
    for (const type of [POLYGON, LINE, POINT] as const) {
      for (const { nesting, at } of members) {
        if (nesting.type !== type) continue;
        json.at = at;
        drawCoordinates(json, this.builder, nesting);
      }
      this.builder.endGeometry(type);
    }
  }

  private readCrs(json: JsonCursor): void {
    const { position } = json;
    const crs = crsOfMember(JSON.parse(json.text()));
    if (crs !== undefined) this.onCrs(crs, position);
  }
}

/** Writers that sort keys put `type` straight after `coordinates`. Looking ahead saves reading them twice. */
function typeAhead({ bytes, at }: JsonCursor): string {
  const quote = bytes.indexOf(QUOTE, at);
  return quote < 0 ? "" : (TYPE_MEMBER.exec(bytes.toString("latin1", quote, quote + 32))?.[1] ?? "");
}
