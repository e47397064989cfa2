import type { Download, Edition } from "./tileset.js";

/** How a module gets its addresses, which depends on whether Vite serves or builds it. */
export interface Addresses {
  /** The statement that gives a variable the address of an archive, a search index or a table of rows. */
  declare(name: string, file: string): string;
  /** The address of a download's `metadata.json`. */
  ofMetadata(download: Download): string;
}

/** The module that an import gives. */
export function moduleCode(
  { archive, search, rows, rasters, summary, downloads }: Edition,
  addresses: Addresses,
): string {
  const metadataUrls = JSON.stringify(downloads.map(addresses.ofMetadata));
  return [
    addresses.declare("url", archive),
    search ? addresses.declare("searchUrl", search) : "const searchUrl = undefined;",
    rows ? addresses.declare("rowsUrl", rows) : "const rowsUrl = undefined;",
    `const summary = { ...JSON.parse(${JSON.stringify(JSON.stringify(summary))}), searchUrl, rowsUrl };`,
    ...rasters.flatMap((file, at) => [
      addresses.declare(`rasterUrl${at}`, file),
      `summary.rasters.filter(({ path }) => path)[${at}].url = rasterUrl${at};`,
    ]),
    downloads.length > 0 ? `${metadataUrls}.forEach((url, i) => (summary.downloads[i].metadataUrl = url));` : "",
    "export { url, summary };",
    "export default { url, summary };",
  ].join("\n");
}
