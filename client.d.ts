declare module "*?tiles" {
  const tiles: import("./lib/types/surfaces/vite/index.js").Tiles;
  export default tiles;
  export const url: typeof tiles.url;
  export const summary: typeof tiles.summary;
}

declare module "virtual:tilestage" {
  const tiles: import("./lib/types/surfaces/vite/index.js").Tiles;
  export default tiles;
  export const url: typeof tiles.url;
  export const summary: typeof tiles.summary;
}
