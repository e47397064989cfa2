import * as v from "valibot";
import { resolveCrs } from "../../crs/index.js";
import { TilestageError } from "../../errors.js";
import { listsNorthFirst } from "./axis-order.js";
import type { TileMatrix, TileMatrixSet } from "./matrix.js";

const count = v.pipe(v.number(), v.integer(), v.minValue(1));
const size = v.pipe(v.number(), v.gtValue(0));
const corner = v.tuple([v.number(), v.number()]);
const name = v.optional(v.union([v.string(), v.number()]));
const widths = v.optional(v.array(v.object({ coalesce: count, minTileRow: v.number(), maxTileRow: v.number() })));

/** Each pair of names is that of version 2.0, then that of 1.0. */
const matrixSchema = v.object({
  id: name,
  identifier: name,
  pointOfOrigin: v.optional(corner),
  topLeftCorner: v.optional(corner),
  variableMatrixWidths: widths,
  variableMatrixWidth: widths,
  cornerOfOrigin: v.optional(v.picklist(["topLeft", "bottomLeft"])),
  cellSize: v.optional(size),
  scaleDenominator: size,
  tileWidth: count,
  tileHeight: count,
  matrixWidth: count,
  matrixHeight: count,
});

const setSchema = v.object({
  id: name,
  identifier: name,
  crs: v.optional(v.union([v.string(), v.object({ uri: v.optional(v.string()), wkt: v.optional(v.unknown()) })])),
  supportedCRS: v.optional(v.string()),
  tileMatrices: v.optional(v.array(matrixSchema)),
  tileMatrix: v.optional(v.array(matrixSchema)),
  orderedAxes: v.optional(v.array(v.string())),
});

const METRES_PER_DEGREE = (2 * Math.PI * 6378137) / 360;
const PIXEL_METRES = 0.28e-3;

/** Reads the JSON of the OGC's Two Dimensional Tile Matrix Set standard, version 1.0 or 2.0. */
export async function parseTileMatrixSet(json: unknown, file: string, defaultId: string): Promise<TileMatrixSet> {
  const fail = (problem: string, place?: string) =>
    new TilestageError("config", { file, place, problem, remedy: "Name an OGC tile matrix set in JSON, 1.0 or 2.0." });
  const { success, output: set, issues } = v.safeParse(setSchema, json);
  if (!success) throw fail(`${issues[0].message}.`, v.getDotPath(issues[0]) ?? undefined);
  const stated = (typeof set.crs === "object" ? (set.crs.uri ?? set.crs.wkt) : set.crs) ?? set.supportedCRS;
  if (!stated) throw fail("There is no `crs` or `supportedCRS`.");
  const levels = set.tileMatrices ?? set.tileMatrix;
  if (!levels?.length) throw fail("There is no `tileMatrices` or `tileMatrix`.");

  const text = typeof stated === "string" ? stated : JSON.stringify(stated);
  const crs = await resolveCrs(text, file);
  // An axis called X is the northing in some systems and the easting in others.
  const firstAxis = set.orderedAxes?.[0] ?? "X";
  const swapped = /^[xy]$/i.test(firstAxis) && !crs.geographic ? undefined : /^(lat|n|y)/i.test(firstAxis);
  const northFirst = (set.orderedAxes && swapped) ?? listsNorthFirst(text, crs);
  const zooms = levels.map((level) => Number(/\d+$/.exec(String(level.id ?? level.identifier))?.[0]));
  const numbered = new Set(zooms).size === zooms.length && zooms.every((zoom) => zoom < 100);
  const matrices = levels.map((level, index): TileMatrix => {
    const origin = level.pointOfOrigin ?? level.topLeftCorner;
    if (!origin) throw fail("There is no `pointOfOrigin` or `topLeftCorner`.", `matrix ${index}`);
    if (level.matrixWidth * level.matrixHeight > 2 ** 52) throw fail("This has too many tiles.", `matrix ${index}`);
    const cell = level.cellSize ?? (level.scaleDenominator * PIXEL_METRES) / (crs.metresPerUnit ?? METRES_PER_DEGREE);
    return {
      zoom: numbered ? zooms[index] : index,
      originX: origin[northFirst ? 1 : 0],
      originY: origin[northFirst ? 0 : 1],
      width: cell * level.tileWidth,
      height: cell * level.tileHeight * (level.cornerOfOrigin === "bottomLeft" ? 1 : -1),
      columns: level.matrixWidth,
      rows: level.matrixHeight,
      merged: (level.variableMatrixWidths ?? level.variableMatrixWidth)?.map((rows) => ({
        firstRow: rows.minTileRow,
        lastRow: rows.maxTileRow,
        columns: rows.coalesce,
      })),
    };
  });
  // The id becomes a folder's name.
  const id = String(set.id || set.identifier || defaultId).replace(/[^\p{L}\p{N}_.-]|^\./gu, "_");
  return { id, crs: text, matrices };
}
