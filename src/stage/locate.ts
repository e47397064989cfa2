import { resolveCrs } from "../crs/index.js";
import { TilestageError } from "../errors.js";
import type { FeatureBatch } from "../read/batch.js";
import { skipFeatures } from "../read/select.js";

/** What one part's coordinates were like. Plain JSON. */
export interface LocateReport {
  features: number;
  outOfRange: number;
}

export interface Locator {
  crs: string;
  notices: string[];
  /** The batch in WGS 84 longitude and latitude. May change the batch it is given. */
  locate(batch: FeatureBatch): FeatureBatch;
  report(): LocateReport;
}

export async function createLocator(
  dataset: { label: string; crs?: string },
  options: { crs?: string },
): Promise<Locator> {
  const crs = await resolveCrs(options.crs ?? dataset.crs ?? "EPSG:4326", dataset.label);
  const report = { features: 0, outOfRange: 0 };
  return {
    crs: crs.name,
    notices: crs.notices,
    report: () => report,
    locate(batch) {
      const { coords, vertexStarts, ringStarts, partStarts } = batch;
      crs.toWgs84(coords);
      report.features += batch.count;
      return skipFeatures(batch, (feature) => {
        const end = 2 * vertexStarts[ringStarts[partStarts[feature + 1]]];
        for (let at = 2 * vertexStarts[ringStarts[partStarts[feature]]]; at < end; at += 2) {
          if (Math.abs(coords[at]) <= 540 && Math.abs(coords[at + 1]) <= 90) continue;
          report.outOfRange++;
          return "out of range";
        }
        return undefined;
      });
    },
  };
}

/** Throws when the reports of all a dataset's parts show that its coordinates were misread. */
export function judgeLocation(label: string, reports: LocateReport[]): void {
  if (reports.reduce((sum, report) => sum + 2 * report.outOfRange - report.features, 0) <= 0) return;
  throw new TilestageError("crs", {
    file: label,
    problem: "The coordinates are not longitudes and latitudes, in that order.",
    remedy: "Name their coordinate system with --crs or the `crs` key.",
  });
}
