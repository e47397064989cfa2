import { type Crs, resolveCrs } from "../../core/crs/index.js";
import type { Dataset } from "../read/source.js";

/** The system that the user gave, else the one that the dataset states, else WGS 84. */
export function crsOf({ label, crs }: Pick<Dataset, "label" | "crs">, given: string | undefined): Promise<Crs> {
  return resolveCrs(given ?? (crs?.trim() || "EPSG:4326"), label);
}
