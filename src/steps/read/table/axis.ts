export const AXES = ["x", "y"] as const;
export type Axis = (typeof AXES)[number];
