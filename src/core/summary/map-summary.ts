import type { StagedDownload, Summary } from "./types.js";

/** The Vite plugin adds the addresses of the search index, of the rows, and of each download's `metadata.json`. */
export interface MapSummary extends Summary {
  searchUrl?: string;
  rowsUrl?: string;
  downloads?: (StagedDownload & { metadataUrl?: string })[];
}
