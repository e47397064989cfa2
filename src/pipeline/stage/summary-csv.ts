import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { csvCell } from "../../core/csv-cell.js";
import { TilestageError } from "../../core/errors.js";
import { checkFileTarget, replaceFile } from "../../steps/archive/replace.js";
import { readRange } from "../../steps/read/files.js";
import { ByteFile } from "../../steps/stage/spill/byte-file.js";
import type { Metadata } from "./metadata.js";

const HEADER =
  "filename,num_polygons,area_polygons,datetime,tile_x,tile_y,tile_z,tile_top,tile_right,tile_bottom,tile_left,tms_identifier";

/** Refuses to replace a file that is not a staging summary. */
export async function checkSummaryTarget(path: string): Promise<void> {
  await checkFileTarget(path);
  if (!existsSync(path) || HEADER.startsWith(readRange(path, 0, HEADER.length).toString())) return;
  throw new TilestageError("output", {
    file: path,
    problem: "This file is not a staging summary, so it is not replaced.",
    remedy: "Move it away, or set `filename_staging_summary`.",
  });
}

/** One row for each source and tile. Its time is when the tile's file last changed, or `SOURCE_DATE_EPOCH`. */
export function writeSummaryCsv(path: string, output: string, metadata: Metadata): Promise<void> {
  const epoch = /^\d{1,11}$/.exec(process.env.SOURCE_DATE_EPOCH ?? "")?.[0];
  return replaceFile(path, async (temporary) => {
    const file = new ByteFile(temporary);
    file.append(`${HEADER}\n`);
    for (const { path: tile, x, y, z, bounds, sources } of metadata.tiles) {
      const time = epoch ? new Date(1000 * Number(epoch)) : statSync(join(output, tile)).mtime;
      const place = [time.toISOString().replace("T", " ").replace("Z", "000"), x, y, z, ...bounds.toReversed()];
      for (const { filename, features, area } of sources) {
        if (features > 0)
          file.append(`${[csvCell(filename), features, area, ...place, csvCell(metadata.tms)].join()}\n`);
      }
    }
    file.flush();
  });
}
