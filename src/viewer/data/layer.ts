import type { Priority } from "../../core/features/priority.js";
import type { StyledLayer } from "../../core/summary/look/layers.js";
import type { RasterSummary } from "../../core/summary/rasters.js";

/** What the viewer knows of a layer, from a summary or from the archive alone. */
export interface Layer extends StyledLayer {
  name: string;
  title: string;
  hasPolygons: boolean;
  minZoom: number;
  /** The attributes that name features, which are those that search finds. */
  names: string[];
  /** Whether the attributes' counts come from a few tiles only. */
  sampled: boolean;
  /** Widths, as shares of the world's: of the layer, and of a typical polygon. */
  extent: number;
  polygonSize: number;
  /** The attribute that stands in for ids where the tiles have none. */
  idAttribute?: string;
  priority?: Priority;
  /** Set for one resolution of another layer's hexagons. */
  cells?: { of: Layer; resolution: number; maxZoom: number };
}

export interface RasterLayer extends Layer {
  raster: RasterSummary & { url?: string };
}
