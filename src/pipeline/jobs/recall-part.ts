import { recall, type Shelf } from "../cache/entry.js";
import type { StoredPart } from "./store-part.js";

export function run({ shelf, key }: { shelf: Shelf; key: string }) {
  return recall<StoredPart>(shelf, key);
}
