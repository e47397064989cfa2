import { readdirSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { listSome } from "../../core/figures.js";
import { unreadable } from "./files.js";
import { EXTENSIONS, holdsGeodata, isKnown, isSecondChoice } from "./formats.js";
import { expand, glob, isFolder, literalPath, statOf } from "./glob.js";
import { groupBy } from "./group-by.js";
import { extensionOf, isDocument, isSidecar, sidecarsOf, stemOf, withGeodatabases } from "./names.js";
import { rastersAmong } from "./rasters.js";
import type { Source } from "./source.js";
import { refuseUnreadAmong, unusedNotices, worthMentioning } from "./unused.js";

export interface FoundLayers {
  /** A `tentative` layer's files may not be about places at all, so their faults stop nothing. */
  layers: { name: string; sources: Source[]; tentative?: boolean; isRaster?: boolean }[];
  notices: string[];
}

/** The sources that files, folders and globs name: in the order of the patterns, and sorted within each. */
export async function findSources(patterns: string[], root: string): Promise<{ sources: Source[]; notices: string[] }> {
  const excluding = (pattern: string) => pattern.startsWith("!") && !literalPath(pattern, root);
  const excluded = new Set<string>();
  for (const pattern of patterns.filter(excluding)) {
    for (const path of await expand(pattern.slice(1), root)) excluded.add(path);
  }
  const used = new Set<string>();
  const unused = new Set<string>();
  const mosaics = new Map<string, string>();
  for (const pattern of patterns.filter((pattern) => !excluding(pattern))) {
    const literal = literalPath(pattern, root);
    if (literal && !isFolder(literal)) {
      if (!statOf(literal)?.isFile()) throw notAFile(pattern);
      // A shell expands `data/*` to sidecars and READMEs too.
      const passedOver = patterns.length > 1 && (isSidecar(literal) || (isDocument(literal) && !isKnown(literal)));
      (passedOver ? unused : used).add(literal);
      continue;
    }
    const matched = literal ? await filesIn(literal, root) : withGeodatabases(await expand(pattern, root));
    const paths = matched.filter((path) => !excluded.has(path));
    // A glob that spells out an extension asks for those files, whatever they are called.
    const askedFor = (path: string) => !literal && !isKnown(path) && !isSidecar(path) && endsAlike(pattern, path);
    const found = new Set(paths.filter((path) => askedFor(path) || isGeodata(path, root)));
    if (found.size === 0) for (const path of paths) if (isNextBest(path, root)) found.add(path);
    const rasters = rastersAmong(paths);
    if (found.size === 0) for (const path of rasters) found.add(path);
    const name = basename(literal ?? resolve(root, pattern.replace(/[^\\/]*[*?[{].*/s, ""))).normalize();
    if (rasters.length > 1) for (const path of rasters) mosaics.set(path, name);
    if (found.size === 0) throw await nothingFound(pattern, root, literal !== undefined, paths);
    for (const path of paths) (found.has(path) ? used : unused).add(path);
  }
  if (used.size === 0 && unused.size > 0) used.add([...unused][0]);
  const others = [...unused].filter((path) => !used.has(path));
  const sources = toSources([...used], root);
  for (const source of sources) if (mosaics.has(source.path)) source.name = mosaics.get(source.path);
  return { sources, notices: noticesFor(others, [...used], root) };
}

/**
 * The layers of a data folder: one for each file, and one for each subfolder's features and its rasters. `claimed` files
 * have another use. The layers called `pictures` are rasters even without a world file.
 */
export async function findLayers(
  dataDir: string,
  root: string,
  claimed = new Set<string>(),
  pictures: string[] = [],
): Promise<FoundLayers> {
  const folder = resolve(root, dataDir);
  const paths = (isFolder(folder) ? await filesIn(folder, root) : []).filter((path) => !claimed.has(path));
  const entryOf = (path: string) => relative(folder, path).split(sep)[0];
  const geodata = paths.filter((path) => isGeodata(path, root));
  // Beside a subfolder's geodata, JSON is likelier to describe it than to add to it.
  const taken = new Set(geodata.map(entryOf));
  const used = new Set([...geodata, ...paths.filter((path) => !taken.has(entryOf(path)) && isNextBest(path, root))]);
  const rasters = new Set(rastersAmong(paths, (path) => pictures.includes(stemOf(entryOf(path)))));
  const unused = paths.filter((path) => !used.has(path) && !rasters.has(path));
  const groupsOf = (chosen: Set<string>, isRaster?: true) => {
    const sources = toSources(
      paths.filter((path) => chosen.has(path)),
      root,
    );
    return Array.from(
      groupBy(sources, ({ path }) => entryOf(path)),
      ([entry, group]) => {
        const isFile = group[0].path === join(folder, entry);
        const longName = entry.normalize() + (isRaster && !isFile ? "/rasters" : "");
        const tentative = isRaster ?? (!taken.has(entry) || undefined);
        return {
          name: isFile ? layerName(group[0]) : entry.normalize(),
          longName,
          sources: group,
          tentative,
          isRaster,
        };
      },
    );
  };
  const features = groupsOf(used);
  const images = groupsOf(rasters, true);
  for (const group of images) if (features.some(({ name }) => name === group.name)) group.name = group.longName;
  const { layers, notices } = distinguish([...features, ...images]);
  return { layers, notices: [...noticesFor(unused, [...used, ...claimed], root), ...notices] };
}

/** One layer for each source. Sources that would share a name get longer ones, and a notice. */
export function nameLayers(sources: Source[]): FoundLayers {
  return distinguish(sources.map((source) => ({ name: layerName(source), longName: source.label, sources: [source] })));
}

/** `roads` for `roads.shp`, `roads.geojson.gz`, `roads.shp.zip` and `roads.geo.json`. */
export function layerName(source: Source): string {
  if (source.name !== undefined) return source.name;
  let name = stemOf(source.path);
  if (isKnown(name) || /\.gdb$/i.test(name) || /.\.(geo|topo)$/i.test(name)) name = stemOf(name);
  // macOS may spell an accent as two characters.
  return name.normalize();
}

function distinguish(groups: (FoundLayers["layers"][number] & { longName: string })[]): FoundLayers {
  const notices: string[] = [];
  // A file that may come to nothing must not cost another layer its name.
  const sure = new Set(groups.filter(({ tentative }) => !tentative).map(({ name }) => name));
  for (const group of groups) if (group.tentative && sure.has(group.name)) group.name = group.longName;
  for (const [name, alike] of groupBy(groups, (group) => group.name)) {
    if (alike.length === 1) continue;
    for (const group of alike) group.name = group.longName;
    notices.push(
      `Several sources are called "${name}", so their layers are named in full: ${listSome(alike.map((group) => group.name))}.`,
    );
  }
  return {
    layers: groups.map(({ name, sources, tentative, isRaster }) => ({ name, sources, tentative, isRaster })),
    notices,
  };
}

function toSources(paths: string[], root: string): Source[] {
  const labels = labelsOf(paths, root);
  const stemKey = (name: string) => name.split(".")[0].toLowerCase();
  const folders = new Map<string, Map<string, string[]>>();
  return paths.map((path, index) => {
    if (extensionOf(path) === ".gdb" && isFolder(path)) {
      const tables = readdirSync(path).filter((name) => /\.gdbtabl[ex]$/i.test(name));
      return { path, label: labels[index], files: tables.sort().map((name) => join(path, name)) };
    }
    const [folder, name] = [dirname(path), basename(path)];
    if (!folders.has(folder)) folders.set(folder, groupBy(readdirSync(folder), stemKey));
    const sidecars = sidecarsOf(name, folders.get(folder)!.get(stemKey(name)) ?? []);
    return { path, label: labels[index], files: [path, ...sidecars.map((sidecar) => join(folder, sidecar))] };
  });
}

/** Files outside the root go by their names, with as many of their folders as it takes to tell them apart. */
function labelsOf(paths: string[], root: string): string[] {
  const labels = paths.map((path) => labelOf(path, root));
  for (let depth = 2, changed = true; changed; depth++) {
    changed = false;
    for (const alike of groupBy(labels.keys(), (index) => labels[index]).values()) {
      for (const index of alike.length > 1 ? alike : []) {
        const longer = labelOf(paths[index], root, depth);
        changed ||= longer !== labels[index];
        labels[index] = longer;
      }
    }
  }
  return labels;
}

function labelOf(path: string, root: string, depth = 1): string {
  const inside = relative(root, path);
  const outside = isAbsolute(inside) || inside.split(sep)[0] === "..";
  return (outside ? path.split(sep).slice(1).slice(-depth) : inside.split(sep)).join("/") || ".";
}

function noticesFor(unused: string[], used: string[], root: string): string[] {
  const label = (path: string) => labelOf(path, root);
  return unusedNotices(worthMentioning(unused.map(label), used.map(label)));
}

function isGeodata(path: string, root: string): boolean {
  return holdsGeodata({ path, label: labelOf(path, root) });
}

function isNextBest(path: string, root: string): boolean {
  return isSecondChoice({ path, label: labelOf(path, root) });
}

function endsAlike(pattern: string, path: string): boolean {
  return extensionOf(path) !== "" && extensionOf(pattern) === extensionOf(path);
}

async function filesIn(folder: string, root: string): Promise<string[]> {
  return withGeodatabases(await glob("**", folder, labelOf(folder, root)));
}

async function nothingFound(pattern: string, root: string, folder: boolean, paths: string[]): Promise<TilestageError> {
  const { default: fastGlob } = await import("fast-glob");
  const isGlob = fastGlob.isDynamicPattern(pattern.replaceAll("\\", "/") || ".");
  if (!folder && paths.length === 0 && !isGlob) return unreadable(pattern, { code: "ENOENT" });
  const subject = folder ? "This folder holds" : "This pattern matches";
  const slashed = paths.map((path) => path.replaceAll(sep, "/"));
  const unread = refuseUnreadAmong(slashed, pattern, subject);
  if (unread) return unread;
  const others = paths.length > 0 ? `, only ${listSome(paths.map((path) => basename(path)))}` : "";
  return new TilestageError("input", {
    file: pattern,
    problem: `${subject} no geodata${others}.`,
    remedy: `Check the path, which starts from ${basename(root)}/. These are read: ${EXTENSIONS.join(", ")}.`,
  });
}

function notAFile(pattern: string): TilestageError {
  return new TilestageError("input", {
    file: pattern,
    problem: "This is a pipe or a device, not a file.",
    remedy: "Save the data to a file, or send it to standard input and name `-`.",
  });
}
