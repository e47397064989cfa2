import { createHash } from "node:crypto";
import type { Box } from "../../core/geometry/box.js";
import { BlockReader } from "../../steps/store/block-reader.js";
import { withFiles } from "../../steps/store/files.js";
import { findJunctions } from "../../steps/store/junctions.js";
import type { Segment } from "../../steps/store/segment.js";
import { remember, type Shelf } from "../cache/entry.js";

/** Finds the junctions in one cell, and says for each block in turn where its marks are, if it has any. */
export function run({ shelf, key, segments, box }: { shelf: Shelf; key: string; segments: Segment[]; box: Box }) {
  return remember(shelf, key, (sink) =>
    withFiles((files) => findJunctions(segments, box, new BlockReader(files))).map((marks) => {
      if (marks.length === 0) return undefined;
      const bytes = new Uint8Array(marks.buffer);
      return {
        offset: sink.write(bytes),
        length: bytes.length,
        digest: createHash("sha1").update(bytes).digest("base64"),
      };
    }),
  );
}
