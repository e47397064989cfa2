import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TileOptions } from "../../pipeline/options/tile-options.js";
import { tile } from "../../pipeline/tile/tile.js";
import { formatReport } from "../report/report.js";
import { openStored } from "./stored.js";
import type { TileSource } from "./tile-source.js";

/** Tiles sources into a temporary archive, as a table needs that must first be matched to its shapes. */
export async function openBuilt(input: string[], options: Partial<TileOptions>): Promise<TileSource> {
  const folder = mkdtempSync(join(tmpdir(), "tilestage-serve-"));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  try {
    const output = join(folder, "map.pmtiles");
    const { summary, inputs } = await tile({ ...options, input, output, cache: false, generateIds: true });
    const stored = await openStored(output);
    const notices = formatReport(summary).split("\n");
    return { ...stored, summary, files: inputs, notices, close: () => (stored.close(), remove()) };
  } catch (error) {
    remove();
    throw error;
  }
}
