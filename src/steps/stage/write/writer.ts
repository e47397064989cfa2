import type { StagedFormat } from "../settings.js";
import type { CreateWriter } from "./layout.js";

export const WRITERS: Record<StagedFormat, () => Promise<{ createWriter: CreateWriter }>> = {
  ".gpkg": () => import("./geopackage.js"),
  ".geojson": () => import("./geojson.js"),
  ".parquet": () => import("./geoparquet.js"),
};
