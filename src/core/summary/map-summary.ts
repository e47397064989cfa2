import type { StagedDownload, Summary } from "./types.js";

/** The Vite plugin adds the addresses of the search index, and of each download's `metadata.json`. */
export interface MapSummary extends Summary {
  searchUrl?: string;
  downloads?: (StagedDownload & { metadataUrl?: string })[];
}
