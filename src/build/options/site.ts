/** How the viewer shows the map. */
export const siteFields = {};

/** How the viewer shows one layer. */
export const layerStyleFields = {};
