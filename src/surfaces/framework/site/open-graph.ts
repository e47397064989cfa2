import { hash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { escapeHtml } from "../../../core/html.js";
import { titleOfSummary } from "../../../core/summary/title.js";
import type { Summary } from "../../../core/summary/types.js";
import { addToHeads } from "./pages.js";
import { PREVIEW } from "./pictures.js";

/** Gives each page the tags that a shared link is shown with, but for those that it has. `url` is the site's root. */
export function addOpenGraph(site: string, url: string, summary: Summary | undefined, png: Buffer | undefined): void {
  const root = new URL(url);
  Object.assign(root, { pathname: root.pathname.replace(/\/(index\.html)?$|$/, "/"), search: "", hash: "" });
  const title = summary && titleOfSummary(summary);
  // Services keep a picture by its address, so a new picture needs a new one.
  const picture = png && `preview.${hash("sha256", png).slice(0, 8)}.png`;
  if (picture) writeFileSync(join(site, picture), png);
  addToHeads(site, ({ path, html }) => {
    const address = path
      .replace(/(^|\/)index\.html$/, "$1")
      .split("/")
      .map(encodeURIComponent)
      .join("/");
    const hasOwnPicture = html.includes('"og:image"');
    const properties = {
      "og:type": "website",
      "og:url": root.href + address,
      "og:title": title,
      "og:description": summary?.description?.replace(/\[([^\][]+)\]\([^()\s]+\)/g, "$1"),
      ...(picture &&
        !hasOwnPicture && {
          "og:image": root.href + picture,
          "og:image:width": PREVIEW.width,
          "og:image:height": PREVIEW.height,
          "og:image:alt": `A map: ${title}`,
        }),
      "twitter:card": picture || hasOwnPicture ? "summary_large_image" : "summary",
    };
    return Object.entries(properties).flatMap(([name, content]) =>
      content && !html.includes(`"${name}"`)
        ? `<meta ${name.startsWith("og:") ? "property" : "name"}="${name}" content="${escapeHtml(String(content))}">`
        : [],
    );
  });
}
