import type { Download, Edition } from "./tileset.js";

/** How a module gets its addresses, which depends on whether Vite serves or builds it. */
export interface Addresses {
  /** The statement that gives a variable the address of an archive or a search index. */
  declare(name: string, file: string): string;
  /** The address of a download's `metadata.json`. */
  ofMetadata(download: Download): string;
}

/** The module that an import gives. */
export function moduleCode({ archive, search, summary, downloads }: Edition, addresses: Addresses): string {
  const metadataUrls = JSON.stringify(downloads.map(addresses.ofMetadata));
  return [
    addresses.declare("url", archive),
    search ? addresses.declare("searchUrl", search) : "const searchUrl = undefined;",
    `const summary = { ...JSON.parse(${JSON.stringify(JSON.stringify(summary))}), searchUrl };`,
    downloads.length > 0 ? `${metadataUrls}.forEach((url, i) => (summary.downloads[i].metadataUrl = url));` : "",
    "export { url, summary };",
    "export default { url, summary };",
  ].join("\n");
}
