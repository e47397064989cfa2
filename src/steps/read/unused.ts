import { TilestageError } from "../../core/errors.js";
import { listSome } from "../../core/figures.js";
import { groupBy } from "./group-by.js";
import { isClutter, isDocument, isSidecar, SHAPEFILE_PART } from "./names.js";
import { refuseUnread, unreadByName, type UnreadFormat } from "./unread-formats.js";

const MAPINFO_PART = /\.(map|dat|id|mid)$/i;

/** Of the files that are not read, those that the user should hear of: all but documents and the sidecars of others. */
export function worthMentioning(unused: string[], used: string[]): string[] {
  const stemKey = (path: string) => path.replace(/\.[^./]+(\.gz)?$/i, "").toLowerCase();
  const stems = new Set(used.map(stemKey));
  return unused.filter((path) => {
    if (MAPINFO_PART.test(path) && used.some((it) => /\.(tab|mif)$/i.test(it) && stemKey(it) === stemKey(path)))
      return false;
    if (SHAPEFILE_PART.test(path)) return !stems.has(stemKey(path));
    return !isSidecar(path) && !isDocument(path) && !isClutter(path);
  });
}

/** What to say of files that were not read, with their format where their names tell it. */
export function unusedNotices(labels: string[]): string[] {
  const { unread, rest } = sortOutUnread(labels);
  const byFormat = groupBy(unread.keys(), (label) => unread.get(label)!);
  const named = Array.from(byFormat, ([format, files]) => {
    const unused = files.length > 1 ? "were not used: each is" : "was not used: it is";
    const why = format.readAs ? "not read beside other geodata" : "not read";
    return `${listSome(files)} ${unused} ${format.what}, which is ${why}. ${format.remedy}`;
  });
  return [...named, ...unknownNotices(rest)];
}

/** One sentence for each file, or one for all when they are many. */
function unknownNotices(labels: string[]): string[] {
  if (labels.length > 10) {
    return [`${labels.length} files were not used, as they hold no geodata in a known format: ${listSome(labels)}.`];
  }
  return labels.map((label) =>
    SHAPEFILE_PART.test(label)
      ? `${label} was not used: it is part of a shapefile whose .shp file is missing.`
      : `${label} was not used: it is not geodata in a known format.`,
  );
}

/** Sorts paths into data in unread formats, each once however many files it has, and the rest. */
export function sortOutUnread(paths: string[]): { unread: Map<string, UnreadFormat>; rest: string[] } {
  const stemOf = (path: string) => path.replace(/\.\w+$/, "").toLowerCase();
  const withParts = new Set(paths.filter((path) => MAPINFO_PART.test(path)).map(stemOf));
  const unread = new Map<string, UnreadFormat>();
  const mapInfo = new Set<string>();
  const others = paths.filter((path) => {
    // A .tab on its own is as likely to be a table with tabs.
    const format = /\.tab$/i.test(path) && !withParts.has(stemOf(path)) ? undefined : unreadByName(path);
    if (format) unread.set(path, format);
    if (format && /\.(tab|mif)$/i.test(path)) mapInfo.add(stemOf(path));
    return !format;
  });
  return { unread, rest: others.filter((path) => !(MAPINFO_PART.test(path) && mapInfo.has(stemOf(path)))) };
}

/** The refusal of the first of these paths that is in an unread format, if one is. */
export function refuseUnreadAmong(paths: string[], label: string, subject: string): TilestageError | undefined {
  const [format] = sortOutUnread(paths).unread.values();
  return format && refuseUnread(label, format, subject);
}

/** With `tentative`, a fault of the work's input becomes a notice, and it gives nothing. */
export function orNotice<Result>(
  work: Promise<Result>,
  tentative: boolean | undefined,
  label: string,
  notices: string[],
) {
  return work.catch((error): undefined => {
    if (!tentative || !(error instanceof TilestageError) || ["output", "worker"].includes(error.code)) throw error;
    notices.push(notUsed(label, error));
  });
}

export function notUsed(label: string, { details: { place, problem, remedy } }: TilestageError): string {
  return [`${label} was not used.`, place && `At ${place}:`, problem, remedy].filter(Boolean).join(" ");
}
