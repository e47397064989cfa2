import { hash } from "node:crypto";
import { HASH_WORDS } from "./tileset.js";

/** Writes the hash of a tile's bytes into `hashes`, at the place of `entry`. */
export function hashTile(bytes: Uint8Array, hashes: Uint32Array, entry: number): void {
  // A string costs far less to make than a buffer, and most tiles are tiny.
  const digest = hash("sha1", bytes, "binary");
  for (let word = 0; word < HASH_WORDS; word++) {
    let value = 0;
    for (let at = 4 * word; at < 4 * word + 4; at++) value = (value << 8) | digest.charCodeAt(at);
    hashes[entry * HASH_WORDS + word] = value;
  }
}
