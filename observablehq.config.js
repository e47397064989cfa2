// The site's frame: see https://observablehq.com/framework/config. The map's own options are in tilestage.config.ts.
import { followData, readConfig } from "tilestage/loaders";

const { title, description } = await readConfig();
const escape = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

export default followData({
  root: "site",
  title,
  head: description ? `<meta name="description" content="${escape(description)}">` : "",
  footer: "",
  pager: false,
  // Links end in .html, which every static host can serve.
  preserveExtension: true,
  // No web fonts, so that the site asks nothing of any other host.
  globalStylesheets: [],
});
