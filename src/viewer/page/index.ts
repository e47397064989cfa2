// The sections of the site's data page. Each takes the summary and gives an element.
export { downloads, openElsewhere } from "./downloads.js";
export { layerSections, overview } from "./layers.js";
export { ledger, tileSizes } from "./ledger.js";
