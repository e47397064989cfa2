// The boundaries that come with the package. scripts/boundaries/ writes their files.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import type { GeometryCollection, Topology } from "topojson-specification";

export interface Place {
  /** Its ISO or FIPS code. */
  id: string;
  name: string;
  /** The id of its country, or a county's state. */
  parent?: string;
  /** Codes that no other place of the set has, and those that hold only within its parent. */
  codes: string[];
  localCodes?: string[];
  /** Its other names. The `rarer` ones give way to another place's `names`. */
  names?: string[];
  rarer?: string[];
  /** Its places in the topology's list of shapes. */
  shapes: number[];
  /** The id of the place that it is drawn with, unless it has a row of its own. */
  partOf?: string;
  /** Whether it is left off the map unless it has a row. */
  isOutlying?: boolean;
}

const NATURAL_EARTH = 'Boundaries: <a href="https://www.naturalearthdata.com/">Natural Earth</a>';
const CENSUS = 'Boundaries: <a href="https://www.census.gov/">US Census Bureau</a>';

/** Where two sets fit a table equally, the earlier one is meant. `zoom` is the last that their detail fills. */
export const BOUNDARIES = {
  countries: { topology: "world", credit: `${NATURAL_EARTH}, Visionscarto`, zoom: 5, parents: undefined },
  "us-states": { topology: "us", zoom: 6, credit: CENSUS, parents: undefined },
  provinces: { topology: "provinces", zoom: 7, credit: NATURAL_EARTH, parents: "countries" },
  regions: { topology: "provinces", zoom: 7, credit: NATURAL_EARTH, parents: "countries" },
  "us-counties": { topology: "us", zoom: 7, credit: CENSUS, parents: "us-states" },
} as const;

export type BoundaryName = keyof typeof BOUNDARIES;

export const isBoundaryName = (name: string): name is BoundaryName => Object.hasOwn(BOUNDARIES, name);

/** The path is from lib/, where this is compiled to. */
function load<Content>(name: string): Content {
  return JSON.parse(gunzipSync(readFileSync(new URL(`../boundaries/${name}.json.gz`, import.meta.url))).toString());
}

export const loadPlaces = (name: BoundaryName) => load<Place[]>(`${name}.places`);

export const loadTopology = (name: BoundaryName) =>
  load<Topology<{ shapes: GeometryCollection }>>(`${BOUNDARIES[name].topology}.shapes`);
