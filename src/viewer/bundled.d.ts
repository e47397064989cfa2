// Modules that scripts/compile-viewer.js makes.

declare module "*.css" {
  const text: string;
  export default text;
}

declare module "tilestage/map/maplibre-gl-assets" {
  const assets: { styles: string; worker: string };
  export default assets;
}

declare module "tilestage/map/natural-earth" {
  const earth: import("./data/earth.js").PackedEarth;
  export default earth;
}

declare module "tilestage/map/united-states" {
  const earth: import("./data/earth.js").PackedEarth;
  export default earth;
}

declare module "tilestage/map/cog" {
  const open: typeof import("./data/cog.js").default;
  export default open;
}

declare module "tilestage/map/projected" {
  const open: typeof import("./projected.js").default;
  export default open;
}
