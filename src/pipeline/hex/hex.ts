import { type HexOptions, hexSchema } from "../options/hexagons.js";
import { parseWith } from "../options/parse.js";
import type { HexResult } from "./summarize.js";

/** Adds features up in H3 cells, and writes a row for each. Earlier output is replaced only once the new one is whole. */
export async function hex(options: HexOptions): Promise<HexResult> {
  const checked = parseWith(hexSchema, options) as HexOptions;
  // H3 takes longer to load than a small map takes to tile.
  return (await import("./summarize.js")).summarizeByCell(checked);
}
