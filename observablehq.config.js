// The site's frame: see https://observablehq.com/framework/config. The map's own options are in tilestage.config.ts.
import { followData, readConfig } from "tilestage/loaders";
import { escape, header } from "./site/components/header.js";

const { title, description } = await readConfig();
const LINK = /\[([^\][]+)\]\([^()\s]+\)/g;
const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><path fill="#41b6c4" d="M0 0h2v2H0z"/><path fill="#225ea8" d="M0 0h1v2h1V1H0z"/></svg>`;

export default followData({
  root: "site",
  title,
  head: [
    `<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">`,
    description ? `<meta name="description" content="${escape(description.replace(LINK, "$1"))}">` : "",
  ].join("\n"),
  style: "style.css",
  // Tabs take the sidebar's place, and leave the window to the map.
  header,
  sidebar: false,
  toc: false,
  footer: "",
  pager: false,
  // Links end in .html, which every static host can serve.
  preserveExtension: true,
  // No web fonts, so that the site asks nothing of any other host.
  globalStylesheets: [],
});
