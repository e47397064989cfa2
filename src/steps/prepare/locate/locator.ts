import type { FeatureBatch } from "../../../core/features/batch.js";
import { crsOf } from "../source-crs.js";
import { createDensifier, straysInDegrees, straysInMercator } from "./densify.js";
import { type LocateReport, NO_COUNTS, surveyFailure, surveyFit } from "./evidence.js";
import { settle } from "./settle.js";

export type { LocateReport } from "./evidence.js";
export { judgeLocation } from "./judge.js";

export interface Locator {
  /** The name of the coordinate system, for the ledger. */
  crs: string;
  notices: string[];
  /** The batch in WGS 84, as `settle` describes it. May change the batch that it is given. */
  locate(batch: FeatureBatch): FeatureBatch;
  report(): LocateReport;
}

/** A dataset that states no coordinate system is taken as WGS 84, and `judgeLocation` checks that it can be. */
export async function createLocator(
  dataset: { label: string; crs?: string },
  options: { crs?: string; coversPoles?: boolean },
): Promise<Locator> {
  const crs = await crsOf(dataset, options.crs);
  const { name, code, projection } = crs.definition;
  const label = code ? `${name} (${code})` : name;
  const origin = options.crs ? "option" : dataset.crs?.trim() ? "file" : "default";
  const report: LocateReport = { crs: label, geographic: crs.geographic, origin, ...NO_COUNTS };
  // What is straight in Mercator is straight on the map, and so by custom is an edge in degrees.
  const curved = !crs.geographic && (options.coversPoles || !/^(web)?merc$/.test(projection.method));
  const densifier = curved ? createDensifier(crs, options.coversPoles ? straysInDegrees : straysInMercator) : undefined;
  const polar = /^(stere|laea|aeqd)$/.test(projection.method) && Math.abs(projection.values.lat_0) === 90;
  // A PROJ string in the options is how a user insists on a system far from its area.
  const trusted = !crs.geographic && /proj=/.test(options.crs ?? "");
  const pole = polar ? projection.values.lat_0 : undefined;
  return {
    crs: label,
    notices: crs.notices,
    report: () => report,
    locate(batch) {
      report.features += batch.count;
      if (!trusted) surveyFit(report, batch, crs);
      const densify = densifier?.(batch);
      crs.toWgs84(batch.coords);
      return settle(batch, { densify, pole, onOutOfRange: (feature) => surveyFailure(report, batch, feature) });
    },
  };
}
