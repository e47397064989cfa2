import { randomUUID } from "node:crypto";
import { join } from "node:path";
import type { LayerRows } from "../../core/summary/rows.js";
import type { LayerDownload } from "../../core/summary/types.js";
import { discard } from "../../steps/archive/busy-files.js";
import type { KeptLayer } from "../../steps/export/kept.js";
import { ByteFile } from "../../steps/stage/spill/byte-file.js";
import { appendRange, type Entry, remember, type Shelf } from "../cache/entry.js";

export interface ExportJob {
  shelf: Shelf;
  key: string;
  layer: KeptLayer;
  format: LayerDownload["format"] | "rows";
  hasPoints: boolean;
}

/** The entry starts with so many bytes of output. */
export interface Exported {
  length: number;
  rows?: LayerRows;
}

/** Writes a layer's share of the table of rows, or one of its downloads. */
export function run({ shelf, key, layer, format, hasPoints }: ExportJob): Promise<Entry<Exported>> {
  return remember(shelf, key, async (sink): Promise<Exported> => {
    if (format === "rows") {
      const rows = (await import("../../steps/export/rows.js")).writeRows(layer, sink);
      return { rows, length: sink.write(new Uint8Array()) };
    }
    const file = new ByteFile(join(shelf.drafts, randomUUID()));
    await (await import("../../steps/export/downloads.js")).writeDownload(layer, format, hasPoints, file);
    file.flush();
    const { length } = appendRange({ file: file.path, offset: 0, length: file.length }, sink);
    discard(file.path);
    return { length };
  });
}
