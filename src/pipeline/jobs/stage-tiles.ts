import { posix } from "node:path";
import { resolveCrs } from "../../core/crs/index.js";
import { emptyBounds, extendBounds } from "../../core/geometry/planar/bounds.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { TileKeys } from "../../core/grid/tile-matrix-sets/matrix.js";
import type { TypedColumn } from "../../steps/stage/column-types.js";
import { createPropertyWriter, type PartOrigin, stagingColumns } from "../../steps/stage/properties.js";
import { type StagingSettings, tilePath } from "../../steps/stage/settings.js";
import { ByteFile } from "../../steps/stage/spill/byte-file.js";
import { readRecords } from "../../steps/stage/spill/record.js";
import { readTileRecords, type TileRecords } from "../../steps/stage/spill/tile-spill.js";
import { isDuplicate, type Verdicts } from "../../steps/stage/verdicts.js";
import { combineColumns } from "../../steps/stage/write/layout.js";
import { WRITERS } from "../../steps/stage/write/writer.js";
import { hashFile } from "../cache/digest.js";
import { partFile, tileFile } from "./stage-files.js";

/** What is needed to read a part's records. */
export interface SpilledPart extends PartOrigin {
  id: number;
  columnNames: string[];
  /** Those of the whole source, with the types that all its values need. */
  sourceColumns: TypedColumn[];
  verdicts: Verdicts;
}

export interface TileOrder {
  key: number;
  /** In the order of the sources and their rows. */
  runs: { part: SpilledPart; run: TileRecords }[];
}

/** A tile's line in `metadata.json`. */
export interface TileEntry {
  /** Below the output folder, with forward slashes. */
  path: string;
  z: number;
  x: number;
  y: number;
  /** In the tile matrix set's units. */
  bounds: Bounds;
  features: number;
  bytes: number;
  sha256: string;
  /** A duplicate is counted in one of its tiles only, whether it is in the file or not. */
  sources: { filename: string; features: number; area: number; duplicates: number }[];
}

export interface WrittenTile {
  key: number;
  entry: TileEntry;
  /** The bounds of its features, those left out as duplicates included. */
  reach: Bounds;
}

/** Writes tiles into the scratch folder. One that holds only dropped duplicates gets an entry and no file. */
export async function run(job: { tiles: TileOrder[]; settings: StagingSettings; scratch: string }) {
  const { settings, scratch } = job;
  const { createWriter } = await WRITERS[settings.format]();
  const crs = await resolveCrs(settings.tms.crs);
  const keys = new TileKeys(settings.tms.matrices);
  const propertyWriters = new Map<SpilledPart, ReturnType<typeof createPropertyWriter>>();

  return job.tiles.map(({ key, runs }): WrittenTile => {
    const tile = keys.tileOf(key);
    const path = tilePath(settings, tile);
    const sources = new Map(runs.map(({ part }) => [part.filename, part.sourceColumns]));
    const { columns, places } = combineColumns([...sources.values()], settings.plain);
    const shares = Array.from(sources.keys(), (filename) => ({ filename, features: 0, area: 0, duplicates: 0 }));
    const file = new ByteFile(tileFile(scratch, key));
    const name = posix.parse(path).name;
    const writer = createWriter(file, {
      name,
      columns: [...columns, ...stagingColumns(settings)],
      crs,
      plain: settings.plain,
    });
    const reach = emptyBounds();
    let source = 0;
    for (const { part, run: spilled } of runs) {
      if (shares[source].filename !== part.filename) source++;
      const share = shares[source];
      const addProperties =
        propertyWriters.get(part) ?? createPropertyWriter(settings, part, settings.tms.matrices.at(-1)!);
      propertyWriters.set(part, addProperties);
      const columnPlaces = part.columnNames.map((column) => places[source].get(column)!);
      readRecords(readTileRecords(partFile(scratch, part.id), spilled), columnPlaces, columns.length, (record) => {
        const duplicated = isDuplicate(part.verdicts, record.slot);
        extendBounds(reach, record.box);
        if (duplicated && record.firstTile === key) share.duplicates++;
        if (duplicated && settings.dropDuplicates) return;
        share.features++;
        share.area += record.area;
        addProperties(record.values, record, duplicated, tile);
        writer.add(record);
      });
    }
    const features = shares.reduce((sum, share) => sum + share.features, 0);
    const place = { path, ...tile, bounds: keys.boundsOf(key), features };
    if (features === 0) return { key, reach, entry: { ...place, bytes: 0, sha256: "", sources: shares } };
    writer.finish();
    file.flush();
    return { key, reach, entry: { ...place, bytes: file.length, sha256: hashFile(file.path), sources: shares } };
  });
}
