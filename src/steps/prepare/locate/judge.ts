import { type ErrorDetails, TilestageError } from "../../../core/errors.js";
import { formatCount } from "../../../core/figures.js";
import { type Count, type LocateReport, NO_COUNTS } from "./evidence.js";

const NAME_IT = "with --crs or the `crs` key";

/** Throws when the reports of all a dataset's parts show that its coordinates were misread. */
export function judgeLocation(label: string, reports: LocateReport[]): void {
  if (reports.length === 0) return;
  const whole = { ...reports[0], example: reports.find(({ example }) => example)?.example };
  for (const count of Object.keys(NO_COUNTS) as Count[])
    whole[count] = reports.reduce((sum, report) => sum + report[count], 0);
  const fault = whole.geographic ? geographicFault(whole) : projectedFault(whole);
  if (fault) throw new TilestageError("crs", { file: label, ...fault });
}

function share(count: number, { features, example }: LocateReport): string {
  const position = example ? `, such as x ${example.map((value) => Number(value.toPrecision(9))).join(", y ")}` : "";
  return `${formatCount(count)} of ${formatCount(features)} features${position}`;
}

/**
 * Swapped degrees show only where the longitude passes 90, which may be in few rows. What sets them apart from a few
 * bad rows is that nothing speaks against the swap, and that there are many or that others crowd towards the pole.
 */
function looksSwapped({ features, outOfRange, swappable, unswappable, nearPole, origin }: LocateReport): boolean {
  if (swappable > features / 2) return true;
  const against = unswappable + outOfRange - swappable;
  if (origin === "option" || against * 10 > swappable) return false;
  const part = swappable / features;
  return (
    part > 1 / 3 ||
    (swappable >= 2 && part > 0.2) ||
    (swappable >= 10 && part >= 0.02) ||
    (swappable >= 3 && nearPole > 0)
  );
}

function geographicFault(report: LocateReport): ErrorDetails | undefined {
  const { features, outOfRange, swappable, origin, crs } = report;
  if (features > 0 && looksSwapped(report)) {
    const insist =
      swappable > features / 2 ? "" : " If the order is right, give EPSG:4326 there, and those features are skipped.";
    return {
      problem: `Latitude and longitude seem to be swapped: the latitude is past 90 in ${share(swappable, report)}.`,
      remedy: `Longitude comes first. In a table, name the columns with the \`x\` and \`y\` keys; for any file, give "+proj=longlat +datum=WGS84 +axis=neu" ${NAME_IT}.${insist}`,
    };
  }
  const many = outOfRange > features / 2 || (origin !== "option" && outOfRange >= 10 && outOfRange > features / 4);
  if (!many) return undefined;
  const cause =
    origin === "default" ? "The file states no coordinate system" : `The coordinate system is given as ${crs}`;
  return {
    problem: `${cause}, but the numbers are not degrees in ${share(outOfRange, report)}.`,
    remedy: `They are probably projected: name their system ${NAME_IT}, as in --crs EPSG:32632.`,
  };
}

function projectedFault(report: LocateReport): ErrorDetails | undefined {
  const { features, outOfRange, swappable, astray, degreeLike, crs } = report;
  const nearlyAll = (count: number) => count > 0.9 * features && report.example !== undefined;
  if (nearlyAll(degreeLike)) {
    return {
      problem: `The coordinate system is given as ${crs}, but the numbers look like degrees in ${share(degreeLike, report)}.`,
      remedy: `If they are, give EPSG:4326 ${NAME_IT}.`,
    };
  }
  if (nearlyAll(swappable)) {
    return {
      problem: `Easting and northing seem to be swapped: only the other order fits ${crs} in ${share(swappable, report)}.`,
      remedy: `Easting comes first. In a table, name the columns with the \`x\` and \`y\` keys; for any file, give the system's PROJ string and +axis=neu ${NAME_IT}.`,
    };
  }
  const misfits = astray + swappable + degreeLike;
  if (!nearlyAll(misfits) && outOfRange <= features / 2) return undefined;
  return {
    problem: `The numbers do not fit ${crs}: they lie far outside its area in ${share(Math.max(misfits, outOfRange), report)}.`,
    remedy: `Name the right system ${NAME_IT}. A PROJ string is taken as it stands, wherever the data lies.`,
  };
}
