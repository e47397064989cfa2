import { BlockReader } from "../../steps/store/block-reader.js";
import { type FileRange, readRange, withFiles } from "../../steps/store/files.js";
import { rankBlock } from "../../steps/store/rank-block.js";
import type { Segment } from "../../steps/store/segment.js";
import { remember, type Shelf } from "../cache/entry.js";

/** Writes a segment's rank file. `marks` says where the marks of each of its blocks are. */
export function run({
  shelf,
  key,
  segment,
  marks,
}: {
  shelf: Shelf;
  key: string;
  segment: Segment;
  marks: FileRange[][];
}) {
  return remember(shelf, key, (sink) =>
    withFiles((files) => {
      const reader = new BlockReader(files);
      segment.blocks.forEach((block, index) => {
        reader.readShapes(segment, block);
        sink.write(
          rankBlock(
            reader.words,
            block,
            marks[index].map((range) => new Uint32Array(readRange(range).buffer)),
          ),
        );
      });
      return null;
    }),
  );
}
