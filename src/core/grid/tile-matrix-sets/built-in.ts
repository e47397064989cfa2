import type { TileMatrix, TileMatrixSet } from "./matrix.js";

/** Metres across a tile of 256 standard pixels (0.28 mm) at a scale of 1 to `scale`. */
const spanAt = (scale: number) => scale * 0.28e-3 * 256;

const MERCATOR = 20037508.342789244;
const UPS_CORNER: Corner = [-14440759.350252, 18440759.350252];

/** Canada's scales are for 96 pixels to the US survey inch, and its matrices are not halves of each other. */
const CANADA_PIXEL = 1 / 39.37 / 96;
// prettier-ignore
const CANADA_LEVELS = [
  [145e6, 5], [85e6, 9], [50e6, 15], [30e6, 25], [17.5e6, 42], [10e6, 73], [6e6, 121], [3.5e6, 208], [2e6, 363],
  [1.2e6, 605], [700e3, 1036], [420e3, 1727], [250e3, 2900], [145e3, 5000], [85e3, 8530], [50e3, 14501],
  [30e3, 24167], [17500, 41429], [10000, 72500], [6000, 120834], [3500, 207143], [2000, 362501], [1200, 604167],
  [700, 1035715], [420, 1726191], [250, 2900001],
];
const ROSS_SEA_SIZES = [1, 1, 2, 4, 7, 13, 26, 52, 104, 207, 413, 826, 1652, 3303];

type Corner = [left: number, top: number];

function matrix([originX, originY]: Corner, zoom: number, span: number, columns: number, rows = columns): TileMatrix {
  return { zoom, originX, originY, width: span, height: -span, columns, rows };
}

function quadtree(corner: Corner, span: number, columns = 1, rows = 1, firstZoom = 0): TileMatrix[] {
  return Array.from({ length: 25 - firstZoom }, (_, level) =>
    matrix(corner, firstZoom + level, span / 2 ** level, columns * 2 ** level, rows * 2 ** level),
  );
}

/** The standard gives these scales to ten digits, and the tiles' edges follow from the rounded figures. */
function polarQuadtree(): TileMatrix[] {
  return Array.from({ length: 25 }, (_, zoom) =>
    matrix(UPS_CORNER, zoom, spanAt(Number((458726544.37 / 2 ** zoom).toPrecision(10))), 2 ** zoom),
  );
}

/** The sets of the OGC's register and of Land Information New Zealand, as morecantile 3 has them. */
const SETS: Record<string, [crs: string, matrices: () => TileMatrix[]]> = {
  WGS1984Quad: ["EPSG:4326", () => quadtree([-180, 90], 180, 2, 1)],
  WorldCRS84Quad: ["EPSG:4326", () => quadtree([-180, 90], 180, 2, 1)],
  WebMercatorQuad: ["EPSG:3857", () => quadtree([-MERCATOR, MERCATOR], 2 * MERCATOR)],
  WorldMercatorWGS84Quad: ["EPSG:3395", () => quadtree([-MERCATOR, MERCATOR], 2 * MERCATOR)],
  UPSArcticWGS84Quad: ["EPSG:5041", polarQuadtree],
  UPSAntarcticWGS84Quad: ["EPSG:5042", polarQuadtree],
  EuropeanETRS89_LAEAQuad: ["EPSG:3035", () => quadtree([2426378.0132, 5446513.5222], 3918412.2604)],
  UTM31WGS84Quad: ["EPSG:32631", () => quadtree([-9501965.72931276, 20003931.4586255], 20003931.4586255, 1, 2, 1)],
  CanadianNAD83_LCC: [
    "EPSG:3978",
    () =>
      CANADA_LEVELS.map(([scale, size], zoom) => matrix([-34655800, 39310000], zoom, scale * CANADA_PIXEL * 256, size)),
  ],
  NZTM2000Quad: ["EPSG:2193", () => quadtree([-3260586.7284, 10438190.1652], spanAt(139770566.007179))],
  LINZAntarticaMapTilegrid: [
    "EPSG:5482",
    () => ROSS_SEA_SIZES.map((size, zoom) => matrix([-918457.73, 6918457.73], zoom, spanAt(409.6e6 / 2 ** zoom), size)),
  ],
};

export const BUILT_IN_SETS = Object.keys(SETS);

export function builtInSet(id: string): TileMatrixSet | undefined {
  return Object.hasOwn(SETS, id) ? { id, crs: SETS[id][0], matrices: SETS[id][1]() } : undefined;
}
