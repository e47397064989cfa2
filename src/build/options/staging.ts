/** How a layer is staged. */
export const stagingFields = {};
