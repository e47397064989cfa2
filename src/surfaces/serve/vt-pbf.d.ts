declare module "vt-pbf" {
  import type { LegacyTile } from "geojson-vt";

  const vtPbf: {
    fromGeojsonVt(layers: Record<string, LegacyTile>, options: { version: number }): Uint8Array;
  };
  export default vtPbf;
}
