import type { Value } from "./batch.js";

/** The attribute that says which features matter most. */
export interface Priority {
  attribute: string;
  lowestFirst?: boolean;
}

/** The greater is the more important. Text, and no value, come last. */
export function importanceOf(value: Value | undefined, priority: Priority | undefined): number {
  if (value === undefined || typeof value === "string") return -Infinity;
  // Adding 0 turns -0, which has other bits, into 0.
  return (priority?.lowestFirst ? -1 : 1) * Number(value) + 0;
}
