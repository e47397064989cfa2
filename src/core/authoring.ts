/** Previews put this in their pages, for which the viewer offers the tools that only a map's author needs. */
export const AUTHORING = "tilestage-authoring";
export const AUTHORING_TAG = `<meta name="${AUTHORING}">`;
