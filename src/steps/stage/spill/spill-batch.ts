import { writeWkb } from "../../../core/features/write-wkb.js";
import { boundsAt, shiftBounds } from "../../../core/geometry/planar/bounds.js";
import type { Placer } from "../../prepare/place.js";
import { factsOf, type Measured } from "../measure-batch.js";
import type { StagingSettings } from "../settings.js";
import { writeRecord } from "./record.js";
import type { Touched } from "./tile-finder.js";
import type { TileSpill } from "./tile-spill.js";

/** Gives a function that spills one feature of the batch. `places` are those of its columns among the part's. */
export function createSpiller(
  spill: TileSpill,
  measured: Measured,
  places: number[],
  placer: Placer,
  settings: StagingSettings,
): (feature: number, touched: Touched) => void {
  const { batch, unplaced, origins } = measured;
  const { records } = spill;
  const rewind = settings.format === ".geojson";
  const lonLat = settings.plain ? { ...unplaced, coords: unplaced.coords.slice() } : undefined;
  if (lonLat) placer.from.toWgs84(lonLat.coords);

  const write = (feature: number, firstTile: number, tiles: number[], shift: number) => {
    if (tiles.length === 0) return;
    const box = shiftBounds(boundsAt(measured.boxes, feature), shift);
    const head = { facts: factsOf(measured, feature, settings), firstTile, id: batch.ids[feature], box };
    const writeGeometry = lonLat
      ? () => writeWkb(records, lonLat, origins[feature], 0, rewind)
      : () => writeWkb(records, batch, feature, shift, rewind);
    writeRecord(records, head, writeGeometry, { columns: batch.columns, places, feature });
    spill.endRecord(tiles);
  };
  return (feature, { first, here, wrapped }) => {
    write(feature, first!, here, 0);
    // Beyond the antimeridian, the copy is moved once round the world, so that it lies on its tile.
    write(feature, first!, wrapped, -(settings.period ?? 0));
  };
}
