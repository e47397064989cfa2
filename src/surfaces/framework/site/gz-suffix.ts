// GitHub Pages may compress a file and then cut ranges from that, but leaves alone a name that ends in `.gz`.
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join, posix } from "node:path";
import glob from "fast-glob";
import { move } from "../../../steps/archive/busy-files.js";
import type { Published } from "../../serve/published.js";
import type { BuildEffects } from "./framework.js";

/** The address of an archive, up to any query, in each kind of quotes. */
const ADDRESSES = [...`"'\``].map(
  (quote) => new RegExp(`(?<=${quote})(?:pmtiles://)?([^${quote}\\n]*?\\.pmtiles)(?=[${quote}?#])`, "gi"),
);

/** Renames the pages' own files that are read by range. Framework writes those before whatever names them. */
export function suffixAttachments(effects: BuildEffects): void {
  const writeFile = effects.writeFile.bind(effects);
  const renamed = new Set<string>();
  effects.writeFile = (path, contents) => {
    if (/^\/_file\/.*(\.pmtiles|\/(search|rows)\.\w+\.bin)$/i.test(path)) {
      renamed.add(basename(path));
      return writeFile(`${path}.gz`, contents);
    }
    if (typeof contents !== "string") return writeFile(path, contents);
    const mended = [...renamed].reduce((text, name) => text.replaceAll(name, () => `${name}.gz`), contents);
    return writeFile(path, mended);
  };
}

/** Renames the archives among a built site's basemaps, and mends the summaries, styles and pages that name them. */
export function suffixLinkedArchives(site: string, linked: Published): void {
  const files = linked.length > 0 ? glob.sync("**", { cwd: site, ignore: ["_node", "_npm", "_observablehq"] }) : [];
  const isLinked = (file: string) => linked.some(({ path }) => file === path || file.startsWith(`${path}/`));
  const archives = new Set(files.filter((file) => /\.pmtiles$/i.test(file) && isLinked(file)));
  if (archives.size === 0) return;
  for (const archive of archives) move(join(site, archive), join(site, `${archive}.gz`));

  for (const file of files.filter((each) => /\.html$|^_import\/.*\.js$|^_file\/(.*\/)?summary\.\w+\.json$/.test(each)))
    // A summary names basemaps from the site's root, and rasters from its own folder.
    for (const base of file.endsWith(".html") ? [posix.dirname(file)] : [".", posix.dirname(file)])
      mendAddresses(site, file, base, archives);
  for (const style of files.filter((each) => each.endsWith(".json") && isLinked(each)))
    mendAddresses(site, style, posix.dirname(style), archives);
}

function mendAddresses(site: string, file: string, base: string, archives: Set<string>): void {
  const text = readFileSync(join(site, file), "utf8");
  const mend = (address: string, path: string) => (archives.has(posix.join(base, path)) ? `${address}.gz` : address);
  const mended = ADDRESSES.reduce((result, pattern) => result.replace(pattern, mend), text);
  if (mended !== text) writeFileSync(join(site, file), mended);
}
