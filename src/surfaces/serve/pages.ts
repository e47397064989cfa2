import { AUTHORING_TAG } from "../../core/authoring.js";
import { escapeHtml } from "../../core/html.js";

/** No map's name can start with a dot. */
export const VIEWER_FOLDER = ".viewer";

export function mapPage(name: string, hasSummary: boolean): string {
  const summary = hasSummary ? ` summary="/${segment(name)}/summary.json"` : "";
  return page(
    name,
    `<script type="module" src="/${VIEWER_FOLDER}/tilestage-map.js"></script>
<body style="margin: 0">
<tilestage-map archive="/${segment(name)}.json"${summary} hash style="height: 100dvh"></tilestage-map>`,
  );
}

export function listPage(names: string[]): string {
  const items = names.map(
    (name) =>
      `<li><a href="/${segment(name)}/">${escapeHtml(name)}</a> (<a href="/${segment(name)}.json">TileJSON</a>)`,
  );
  return page(
    "Tilesets",
    `<body style="font: 1rem/2 system-ui; margin: 2rem">\n<h1>Tilesets</h1>\n<ul>\n${items.join("\n")}\n</ul>`,
  );
}

function page(title: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
${AUTHORING_TAG}
<link rel="icon" href="data:,">
<title>${escapeHtml(title)}</title>
${body}
`;
}

const segment = (name: string) => escapeHtml(encodeURIComponent(name));
