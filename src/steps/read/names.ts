import { basename, extname } from "node:path";

/** Sidecars that decide what is read, by the extension of the file that they go with. */
const SIDECARS: Record<string, string[]> = {
  ".shp": [".shx", ".dbf", ".prj", ".cpg"],
  ".csv": [".prj", ".csvt"],
  ".tsv": [".prj", ".csvt"],
  ".tab": [".dat", ".map", ".id", ".ind", ".dbf"],
  ".mif": [".mid"],
  ".gml": [".xsd", ".gfs"],
  ...Object.fromEntries(
    [".tif", ".tiff", ".png", ".jpg", ".jpeg"].map((own) => [
      own,
      [`.${own[1]}${own.at(-1)}w`, `${own}w`, ".wld", ".prj", `${own}.aux.xml`, `${own}.msk`],
    ]),
  ),
};

/** The extension of a database table's copy, which only a run's own scratch folder holds. */
export const POSTGRES_ROWS = ".postgres-rows";

export const isUrl = (input: unknown) => typeof input === "string" && /^(https?|postgres(ql)?):\/\//i.test(input);

export const TIFF = /\.tiff?$/i;
export const PICTURE = /\.(png|jpe?g)$/i;
export const SHAPEFILE_PART = /\.(shx|dbf)(\.gz)?$/i;
const SIDECAR =
  /(\.(prj|cpg|cst|csvt|qpj|qix|qmd|qml|sld|lyrx?|sbn|sbx|fbn|fbx|ain|aih|atx|ixs|mxs|fix|idm|ind|gfs|xsd|lock|tfw|tiff?w|pgw|pngw|jgw|jpe?gw|wld|ovr|msk)|\.(shp|aux|iso)\.xml|\.gpkg-(wal|shm|journal))(\.gz)?$/i;
const DOCUMENT = /^(read[-_ ]?me|licen[cs]es?|copying|copyright|notice|credits|citation|changelog|authors)(?![a-z])/i;
const CLUTTER = /^(\.|~\$|__MACOSX$|thumbs\.db$|desktop\.ini$|icon\r$)/i;

/** In lower case, and looking through `.gz`. */
export function extensionOf(path: string): string {
  return extname(withoutGz(path)).toLowerCase();
}

export function withoutGz(path: string): string {
  return path.replace(/\.gz$/i, "");
}

/** The file's name without `.gz` and its extension. */
export function stemOf(path: string): string {
  const name = withoutGz(basename(path));
  return name.slice(0, name.length - extname(name).length);
}

/** Those of `siblings`, the names in its folder, that go with the file called `name`, in any letter case. */
export function sidecarsOf(name: string, siblings: string[]): string[] {
  const stem = stemOf(name);
  const packed = name !== withoutGz(name);
  const found = (SIDECARS[extensionOf(name)] ?? []).flatMap((extension) => {
    const wanted = (stem + extension).toLowerCase();
    const matches = siblings.filter((sibling) => (packed ? withoutGz(sibling) : sibling).toLowerCase() === wanted);
    return matches.find((match) => match.startsWith(stem)) ?? matches.sort()[0] ?? [];
  });
  // SQLite keeps a database's latest changes beside it.
  return siblings.includes(`${name}-wal`) ? [...found, `${name}-wal`] : found;
}

/** The paths, with one for each file geodatabase, which is a folder, in place of those of its files. */
export function withGeodatabases(paths: string[]): string[] {
  const folders = new Set(paths.flatMap((path) => /^.*\.gdb(?=[\\/][^\\/]+\.gdbtable$)/i.exec(path) ?? []));
  const folderOf = (path: string) => path.replace(/[\\/][^\\/]+$/, "");
  return [...new Set(paths.map((path) => (folders.has(folderOf(path)) ? folderOf(path) : path)))];
}

/** A file that only describes or indexes another. */
export function isSidecar(path: string): boolean {
  return SIDECAR.test(path) || SHAPEFILE_PART.test(path);
}

/** Hidden files, lock files and what desktops leave behind, anywhere along a path with forward slashes. */
export function isClutter(path: string): boolean {
  return path.split("/").some((name) => name !== "." && name !== ".." && CLUTTER.test(name));
}

export function isDocument(path: string): boolean {
  return DOCUMENT.test(basename(path)) || /\.(md|markdown)$/i.test(path);
}
