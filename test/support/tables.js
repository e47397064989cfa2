import { tiled } from "./tiling.js";

/** Tiles a `data/` folder at zoom 0. `places` are the attributes in the tile of the first layer's features with a row. */
export async function mapped(files, options = {}) {
  const inData = Object.entries(typeof files === "string" ? { "t.csv": files } : files);
  const result = await tiled(undefined, {
    files: Object.fromEntries(inData.map(([name, content]) => [`data/${name}`, content])),
    maxZoom: 0,
    ...options,
  });
  const { layers, sources } = result.summary;
  const drawn = (await result.features()).filter(({ layer }) => layer === layers[0].name);
  const [places, bare] = [undefined, true].map((flag) =>
    drawn.map(({ properties }) => properties).filter(({ no_row }) => no_row === flag),
  );
  const table = sources.find(({ match }) => match);
  return { ...result, layer: layers[0], table, match: table?.match, places, bare };
}

/** A table of these keys, whose `score` is the row's number and a half. */
export const keyed = (header, keys) =>
  [`${header},score`, ...keys.map((key, row) => `${[key].flat().map((cell) => `"${cell}"`)},${row}.5`)].join("\n");

export const inRowOrder = (places) => places.toSorted((a, b) => a.score - b.score);
