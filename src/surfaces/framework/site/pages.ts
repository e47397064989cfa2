import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import glob from "fast-glob";

/** Adds to the head of each page that Framework made. Doing it here reaches sites whatever their own config. */
export function addToHeads(
  site: string,
  tagsFor: (page: { path: string; root: string; html: string }) => string[],
): void {
  for (const path of glob.sync("**/*.html", { cwd: site, ignore: ["_file", "downloads"] })) {
    const html = readFileSync(join(site, path), "utf8");
    const root = "../".repeat(path.split("/").length - 1) || "./";
    const tags = html.includes('content="Observable Framework') ? tagsFor({ path, root, html }) : [];
    writeFileSync(
      join(site, path),
      html.replace("</head>", () => `${tags.join("\n")}\n</head>`),
    );
  }
}
