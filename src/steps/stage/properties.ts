import { TilestageError } from "../../core/errors.js";
import type { Column, ColumnType, Value } from "../../core/features/batch.js";
import { formatTile, type Tile, tileAt, type TileMatrix } from "../../core/grid/tile-matrix-sets/matrix.js";
import { createIdentifier } from "./identifier.js";
import { STAGING_PROPERTIES, type StagingProperty, type StagingSettings } from "./settings.js";

/** What the staging properties say about one feature. */
export interface FeatureFacts {
  /** In its part. */
  slot: number;
  geometryHash: number;
  area: number;
  centroidX: number;
  centroidY: number;
}

/** Where a part's features come from. */
export interface PartOrigin {
  filename: string;
  /** The rows of the source that come before the part. */
  firstRow: number;
}

export function stagingColumns({ properties }: StagingSettings): { name: string; type: ColumnType }[] {
  return Object.entries(properties).map(([key, name]) => ({ name, type: STAGING_PROPERTIES[key as StagingProperty] }));
}

/** GeoPackage, like most readers, takes names that differ only in case for one. */
export function refuseTakenNames(columns: Column[], settings: StagingSettings, file: string): void {
  const { properties, unusedFlag } = settings;
  for (const [key, name] of Object.entries({ ...properties, ...(unusedFlag && { duplicated: unusedFlag }) })) {
    const taken = columns.find((column) => column.name.toLowerCase() === name.toLowerCase());
    if (!taken) continue;
    const problem = `The column "${taken.name}" has the name of a property that staging adds.`;
    throw new TilestageError("config", { file, problem, remedy: `Set \`prop_${key}\` to another name.` });
  }
}

/** Appends a feature's values for `stagingColumns`. Without a `tile`, each feature is in that of its centroid. */
export function createPropertyWriter(settings: StagingSettings, origin: PartOrigin, matrix: TileMatrix) {
  const places = Object.keys(settings.properties).map((key) => Object.keys(STAGING_PROPERTIES).indexOf(key));
  const identify = createIdentifier(origin.filename);
  let named = { x: -1, y: -1, text: "" };
  return (values: (Value | undefined)[], facts: FeatureFacts, duplicated: boolean, tile?: Tile): void => {
    if (places.length === 0) return;
    const home = tileAt(matrix, facts.centroidX, facts.centroidY);
    if (home.x !== named.x || home.y !== named.y) named = { x: home.x, y: home.y, text: formatTile(home) };
    const within = !tile || (home.x === tile.x && home.y === tile.y);
    const identifier = identify(3 * origin.firstRow + facts.slot, facts.geometryHash);
    const tileName = within ? named.text : formatTile(tile);
    const { area, centroidX, centroidY } = facts;
    // In the order of `STAGING_PROPERTIES`.
    const listed = [area, centroidX, centroidY, origin.filename, identifier, named.text, tileName, within, duplicated];
    for (const place of places) values.push(listed[place]);
  };
}
