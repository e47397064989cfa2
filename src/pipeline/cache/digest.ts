import { createHash } from "node:crypto";
import { ENGINE } from "../../core/version.js";

/** Another engine or runtime may give other bytes, so it gets other keys. */
const MAKER = [ENGINE, process.versions.v8.split(".")[0]];

/** A cache key for plain data. */
export function digestOf(value: unknown): string {
  return createHash("sha256")
    .update(JSON.stringify([MAKER, value]))
    .digest("hex")
    .slice(0, 40);
}
