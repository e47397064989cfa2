import type { Bounds } from "../geometry/shapes.js";
import { type Datum, type Definition, foldName, type Shift } from "./definition.js";
import { parseProjection } from "./parse-proj.js";

/**
 * What scripts/crs-catalog.py writes. Rows stay text until they are needed, so that loading is quick:
 *
 *     datum   EPSG code of its geographic system | that system's name | name | ellipsoid | a | 1/f | prime meridian
 *             | other names, folded | shifts, each "west south east north accuracy x y z rx ry rz s" | west south east north
 *     system  code | name | row of its datum | PROJ projection | unit | west south east north | "deprecated"
 */
interface Rows {
  datums: string[];
  systems: string[];
  /** "compound:horizontal" pairs of EPSG codes. */
  compounds?: string;
}

export interface CatalogDatum extends Datum {
  /** Folded. */
  names: string[];
}

export interface CatalogSystem extends Definition {
  datum: CatalogDatum;
  deprecated: boolean;
}

/** The systems that most files use, and then, only if the caller goes on, all of them. */
export async function* catalogs(): AsyncGenerator<Catalog> {
  yield (common ??= new Catalog((await import("./catalog/common.json", { with: { type: "json" } })).default));
  yield (all ??= new Catalog((await import("./catalog/all.json", { with: { type: "json" } })).default));
}

let common: Catalog | undefined;
let all: Catalog | undefined;

export class Catalog {
  readonly datums: CatalogDatum[];
  private readonly rows: Rows;
  private readonly parsed = new Map<string, CatalogSystem>();

  constructor(rows: Rows) {
    this.rows = rows;
    this.datums = rows.datums.map(readDatum);
  }

  get complete(): boolean {
    return this.rows.compounds !== undefined;
  }

  /** Of a compound system, the horizontal part. Files often give ESRI's codes as EPSG's, and the reverse. */
  withCode(code: string): CatalogSystem | undefined {
    const [, authority, stated] = /^(EPSG|ESRI):(\d+)$/.exec(code) ?? [];
    if (!authority) return undefined;
    const number = new RegExp(`(?:^| )${stated}:(\\d+)`).exec(this.rows.compounds ?? "")?.[1] ?? stated;
    const starts = [`${number}|`, `ESRI:${number}|`];
    for (const start of authority === "EPSG" ? starts : starts.toReversed()) {
      const row = this.rows.systems.find((candidate) => candidate.startsWith(start));
      if (row) return this.readSystem(row);
    }
    return undefined;
  }

  withName(name: string): CatalogSystem | undefined {
    const folded = foldName(name);
    const row = this.rows.systems.find((candidate) => foldName(candidate.split("|", 2)[1]) === folded);
    return row ? this.readSystem(row) : undefined;
  }

  /** The systems with one method on any of these datums: EPSG's before ESRI's, and current ones first. */
  on(datums: CatalogDatum[], method: string): CatalogSystem[] {
    if (datums.length === 0) return [];
    const numbers = datums.map((datum) => this.datums.indexOf(datum)).join("|");
    const pattern = new RegExp(`^[^|]*\\|[^|]*\\|(${numbers})\\|(${method === "tmerc" ? "tmerc|utm" : method})[ |]`);
    return this.rows.systems.filter((row) => pattern.test(row)).map((row) => this.readSystem(row));
  }

  private readSystem(row: string): CatalogSystem {
    if (!this.parsed.has(row)) this.parsed.set(row, this.parseSystem(row));
    return this.parsed.get(row)!;
  }

  private parseSystem(row: string): CatalogSystem {
    const [code, name, datum, projection, unit, area, deprecated] = row.split("|");
    return {
      name,
      code: code.includes(":") ? code : `EPSG:${code}`,
      datum: this.datums[Number(datum)],
      projection: parseProjection(`proj=${projection.replace(/ shape=\w+/, "")}`),
      unit: Number(unit || 1),
      area: readArea(area),
      deprecated: deprecated !== undefined,
    };
  }
}

function readDatum(row: string): CatalogDatum {
  const [epsg, geographicName, name, ellipsoidName, a, rf, primeMeridian, otherNames, shifts, area] = row.split("|");
  return {
    name,
    ellipsoidName,
    geographic: { name: geographicName, epsg: epsg ? Number(epsg) : undefined },
    a: Number(a),
    rf: Number(rf),
    primeMeridian: Number(primeMeridian),
    shifts: shifts ? shifts.split(",").map(readShift) : [],
    area: readArea(area),
    names: [foldName(name), foldName(geographicName), ...otherNames.split(" "), epsg && `epsg${epsg}`].filter(Boolean),
  };
}

const readArea = (text: string) => (text ? (text.split(" ").map(Number) as Bounds) : undefined);

function readShift(text: string): Shift {
  const [west, south, east, north, accuracy = 0, ...helmert] = text.split(" ").map(Number);
  return { area: [west, south, east, north], accuracy, helmert };
}
