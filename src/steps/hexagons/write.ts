// Cells as rows, in the columns of viz-staging's H3 summaries.
import { setImmediate } from "node:timers/promises";
import { cellToLatLng, cellToParent } from "h3-js";
import { ByteWriter } from "../../core/bytes/buffer.js";
import { resolveCrs } from "../../core/crs/index.js";
import { csvCell } from "../../core/csv-cell.js";
import type { ColumnType, Value } from "../../core/features/batch.js";
import { writeWkb } from "../../core/features/write-wkb.js";
import { METRES_IN_PLANE_UNIT } from "../../core/geometry/geodesic.js";
import { boundsOf, padBounds } from "../../core/geometry/planar/bounds.js";
import { type Bounds, POLYGON } from "../../core/geometry/shapes.js";
import type { StagedFormat } from "../stage/settings.js";
import type { ByteFile } from "../stage/spill/byte-file.js";
import { combineColumns } from "../stage/write/layout.js";
import { WRITERS } from "../stage/write/writer.js";
import type { FileRange } from "../store/files.js";
import { Cell, cellOfKey, shapeOf } from "./cells.js";
import { Field, mergeRuns, widthOf } from "./totals.js";

export interface CellTable {
  sum: string[];
  mean: string[];
  hasLines: boolean;
  hasPolygons: boolean;
  hasLand?: boolean;
  /** For a map, which needs fewer columns and fewer digits. */
  isBrief?: boolean;
  levels: { resolution: number; runs: FileRange[] }[];
}

interface Row {
  index: string;
  resolution: number;
  record: Float64Array;
  /** The cell's own. */
  area: number;
}

export const attributesOf = ({ sum, mean }: Pick<CellTable, "sum" | "mean">) => [...new Set([...sum, ...mean])];

const KM2 = METRES_IN_PLANE_UNIT / 1e6;
/** Overlapping polygons can add up to more than the whole. */
const shareOf = (part: number, whole: number) =>
  whole > 0 ? Math.min(1, Number((part / whole).toPrecision(9))) : undefined;

function columnsOf(table: CellTable) {
  const { sum, mean, hasLines, hasPolygons, hasLand, isBrief, levels } = table;
  const placeOf = (name: string) => Field.attributes + 2 * attributesOf(table).indexOf(name);
  const column = (name: string, type: ColumnType, of: (row: Row) => Value | undefined) => ({ name, type, of });
  const real = (name: string, of: (record: Float64Array, area: number) => number | undefined) =>
    column(name, "real", ({ record, area }) => of(record, area));
  const columns = [
    column("h3_index", "text", ({ index }) => index),
    levels.length > 1 && column("h3_resolution", "integer", ({ resolution }) => resolution),
    column("_count", "integer", ({ record }) => record[Field.count]),
    ...sum.map((name) => real(`sum_${name}`, (record) => record[placeOf(name)])),
    ...mean.map((name) =>
      real(`mean_${name}`, (record) =>
        record[placeOf(name) + 1] ? record[placeOf(name)] / record[placeOf(name) + 1] : undefined,
      ),
    ),
    hasPolygons && real("area_km2", (record) => KM2 * record[Field.area]),
    hasPolygons && real("coverage_fraction", (record, area) => shareOf(record[Field.area], area)),
    hasLines && real("length_km", (record) => record[Field.length] / 1000),
    !isBrief && real("cell_area_km2", (_, area) => KM2 * area),
    hasLand && real("land_area_km2", (record, area) => KM2 * Math.min(area, record[Field.land])),
    hasLand && real("land_fraction", (record, area) => shareOf(record[Field.land], area)),
    hasLand &&
      hasPolygons &&
      real("land_coverage_fraction", (record, area) => shareOf(record[Field.area], Math.min(area, record[Field.land]))),
    !isBrief && column("viz_count", "integer", ({ record }) => record[Field.vizCount]),
  ].filter((each) => !!each);
  // Attributes that differ only in case would be one column in a GeoPackage.
  const named = combineColumns([columns], false).columns;
  return columns.map((each, at) => ({ ...each, name: named[at].name }));
}

/** The cells that hold some of a feature, and not only land. */
function* filledCells(table: CellTable, { resolution, runs }: CellTable["levels"][0]) {
  for (const record of mergeRuns(runs, widthOf(attributesOf(table))))
    if (record[Field.vizCount] || record[Field.count] || record[Field.area] || record[Field.length])
      yield { index: cellOfKey(record[Field.key], resolution), record };
}

/** By resolution: boxes of the plane that hold all the cells, a few in each. */
export function boxesOfCells(table: CellTable): Bounds[][] {
  return table.levels.map((level) => {
    const parents = new Set<string>();
    for (const { index } of filledCells(table, level))
      parents.add(cellToParent(index, Math.max(0, level.resolution - 1)));
    return Array.from(parents, (index) => {
      const { bounds } = new Cell(index).outline;
      return padBounds(bounds, (bounds[2] - bounds[0]) / 3, (bounds[3] - bounds[1]) / 3);
    });
  });
}

/** Gives the number of cells at each resolution. */
export async function writeCells(
  table: CellTable,
  format: StagedFormat | ".csv",
  name: string,
  file: ByteFile,
  signal?: AbortSignal,
): Promise<number[]> {
  const columns = columnsOf(table);
  const layout = { name, columns, crs: await resolveCrs("EPSG:4326"), plain: false };
  const writer = format === ".csv" ? undefined : (await WRITERS[format]()).createWriter(file, layout);
  if (!writer) file.append(`${[...columns.map((column) => csvCell(column.name)), "longitude", "latitude"].join()}\r\n`);
  const out = new ByteWriter();
  const counts: number[] = [];
  for (const level of table.levels) {
    let count = 0;
    for (const { index, record } of filledCells(table, level)) {
      const { rings, area } = shapeOf(index);
      const row = { index, resolution: level.resolution, record, area };
      const values = columns.map(({ of }) => of(row)).map((value) => (table.isBrief ? brief(value) : value));
      // A signal is heard only when the event loop turns.
      if (++count % 4096 === 0) await setImmediate().then(() => signal?.throwIfAborted());
      if (!writer) {
        file.append(`${[...values, ...cellToLatLng(index).reverse()].join()}\r\n`);
        continue;
      }
      const coords = Float64Array.from(rings.flatMap((ring) => [...ring]));
      const starts = Uint32Array.of(0, 1, 2);
      const vertexStarts = Uint32Array.of(0, rings[0].length / 2, coords.length / 2);
      out.length = 0;
      writeWkb(
        out,
        {
          count: 1,
          types: Uint8Array.of(POLYGON),
          partStarts: Uint32Array.of(0, rings.length),
          ringStarts: starts,
          vertexStarts,
          coords,
        },
        0,
        0,
        true,
      );
      writer.add({ id: NaN, box: boundsOf(coords), wkb: out.view().slice(), values });
    }
    counts.push(count);
  }
  writer?.finish();
  file.flush();
  return counts;
}

const brief = (value: Value | undefined) =>
  typeof value === "number" && Math.abs(value) < 1e5 ? Number(value.toPrecision(5)) : value;
