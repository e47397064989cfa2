// Pictures of a site's map: the preview for shared links, and a pull request's before and after.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import glob from "fast-glob";
import { TilestageError } from "../../../core/errors.js";
import { digestOf, hashFile } from "../../../pipeline/cache/digest.js";
import type { TileResult } from "../../../pipeline/options/tile-options.js";
import { replaceFile } from "../../../steps/archive/replace.js";
import { launchBrowser } from "../../render/browser.js";
import { drawMap, type Subject } from "../../render/draw-map.js";
import { linkedFiles } from "../loaders/linked-files.js";
import { builtFolder, type LoaderRun, publishedBy } from "../loaders/runs.js";

/** What Open Graph's readers ask for. */
export const PREVIEW = { width: 1200, height: 630 };

export function subjectOf(result: TileResult, root: string): Subject {
  const published = Object.entries(linkedFiles(result, root)).map(([path, dir]) => ({ path, dir }));
  return { archive: result.output, summary: result.summary, published };
}

/** The first map of a built site, if it has one with anything on it. */
export function subjectIn(site: string, runs: LoaderRun[]): Subject | undefined {
  for (const run of runs.filter(({ summary }) => summary?.layers.length || summary?.rasters)) {
    const folder = builtFolder(run.loader);
    const [archive] = glob.sync("tiles.*.pmtiles*", { cwd: join(site, folder), absolute: true });
    if (archive) return { archive, summary: run.summary, published: publishedBy([run]) };
  }
}

/** A picture at the preview's size. Nothing, and a note that says why, if it cannot be drawn. */
export async function pictureOf(subject: Subject, signal: AbortSignal, notes: string[]) {
  try {
    const browser = await launchBrowser();
    const { png, notices } = await drawMap(browser, subject, { ...PREVIEW, signal }).finally(() => browser.close());
    notes.push(...notices.map((notice) => `In the map's picture: ${notice}`));
    return { png, isWhole: notices.length === 0 };
  } catch (error) {
    if (!(error instanceof TilestageError)) throw error;
    notes.push(`The map has no picture. ${error.message}`);
    return undefined;
  }
}

/** The same from the `cache` folder, where the map and the viewer are as they were. */
export async function cachedPictureOf(
  subject: Subject,
  cache: string | undefined,
  signal: AbortSignal,
  notes: string[],
) {
  if (!cache) return (await pictureOf(subject, signal, notes))?.png;
  const viewer = new URL("standalone/tilestage-map.js", import.meta.url);
  const { light, dark } = subject.summary?.site?.basemap || {};
  const basemaps = (subject.published ?? []).filter(({ path }) => [light, dark].includes(path)).map(({ dir }) => dir);
  const contents = [subject.archive, fileURLToPath(viewer), ...basemaps].map((path) => hashFile(path));
  const name = `${digestOf([subject.summary, contents])}.png`;
  const folder = join(cache, "preview");
  if (existsSync(join(folder, name))) return readFileSync(join(folder, name));
  const picture = await pictureOf(subject, signal, notes);
  if (!picture?.isWhole) return picture?.png;
  mkdirSync(folder, { recursive: true });
  for (const earlier of readdirSync(folder))
    if (earlier.endsWith(".png")) rmSync(join(folder, earlier), { force: true });
  await replaceFile(join(folder, name), (temporary) => writeFile(temporary, picture.png));
  return picture.png;
}
