import Flatbush from "flatbush";
import type { Bounds } from "../shapes.js";

/** A spatial index whose searches give places in the list, which must not be empty. */
export function indexBounds(list: Bounds[]): Flatbush {
  const index = new Flatbush(list.length);
  for (const bounds of list) index.add(bounds[0], bounds[1], bounds[2], bounds[3]);
  index.finish();
  return index;
}
