import { digestOf } from "../cache/digest.js";

/** A layer's name for a file. Any other could be unsafe in a URL, or the same as another on a disk that ignores case. */
export function slugOf(name: string): string {
  return /^[a-z0-9][a-z0-9_-]{0,63}$/.test(name) ? name : `layer-${digestOf(name, 8)}`;
}
