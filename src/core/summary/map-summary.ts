import type { RasterSummary } from "./rasters.js";
import type { StagedDownload, Summary } from "./types.js";

/** The Vite plugin adds the addresses of the search index, of the rows, of the rasters, and of each download's `metadata.json`. */
export interface MapSummary extends Summary {
  searchUrl?: string;
  rowsUrl?: string;
  /** A raster's `url` takes the place of its `path`. */
  rasters?: (RasterSummary & { url?: string })[];
  downloads?: (StagedDownload & { metadataUrl?: string })[];
}
