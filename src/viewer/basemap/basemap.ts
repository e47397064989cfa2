import type { LayerSpecification, StyleSpecification } from "maplibre-gl";

/** A basemap, split into what goes under the data and what goes over it. */
export interface Basemap {
  /** Its sources, and any glyphs and sprites. */
  style: Partial<StyleSpecification>;
  below: LayerSpecification[];
  /** Over polygons, but under lines and points. */
  borders: LayerSpecification[];
  labels: LayerSpecification[];
  /** Whether it shows streets or imagery, which should be seen through polygons. */
  detailed: boolean;
  credits: string[];
}

export function blankBasemap(color: string): Basemap {
  const background: LayerSpecification = {
    id: "basemap/background",
    type: "background",
    paint: { "background-color": color },
  };
  return { style: {}, below: [background], borders: [], labels: [], detailed: false, credits: [] };
}
