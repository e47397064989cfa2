import { POINT } from "../../core/geometry/shapes.js";
import type { FileRange } from "../../steps/store/files.js";
import type { Block } from "../../steps/store/segment.js";
import { boxOf, partition, withBlocks } from "../../steps/tile/quadtree.js";
import type { LayerSegment } from "../../steps/tile/settings.js";
import { keyOf } from "../cache/digest.js";
import type { TileOptions } from "../options/tile-options.js";
import { Phase } from "../run/phase.js";
import { isSmall, type Run } from "../run/run.js";

const CELL_VERTICES = 500_000;
const SMALL_VERTICES = 20_000;
/** Past this depth a cell is a few metres wide, and splitting it further will not thin it. */
const DEEPEST_CELL = 22;

const hasPaths = ({ types }: Block) => types !== 1 << POINT;

/** The segments with their vertices ranked. A block's digest then covers its ranks too. */
export async function rankSegments(run: Run<TileOptions>, segments: LayerSegment[]): Promise<LayerSegment[]> {
  const { shelf } = run.workspace;
  const verticesOf = ({ blocks }: LayerSegment) =>
    blocks.reduce((sum, block) => sum + (hasPaths(block) ? block.vertices : 0), 0);
  const vertices = segments.reduce((sum, segment) => sum + verticesOf(segment), 0);
  if (vertices === 0) return segments;
  const phase = new Phase(run, "rank", 2 * vertices, isSmall(run, vertices, SMALL_VERTICES));
  const marks = run.options.sharedBorders === false ? undefined : await findMarks(run, phase, segments);
  const ranked = segments.map(async (segment) => {
    if (verticesOf(segment) === 0) return segment;
    const found = segment.blocks.map((block) => marks?.get(block) ?? []);
    const blocks = segment.blocks.map((block, index) => ({
      ...block,
      digest: block.digest + found[index].map(({ digest }) => digest).join(""),
    }));
    const key = keyOf(["ranks", blocks.map(({ digest }) => digest)]);
    const { file } = await phase.job("rankSegment", { shelf, key, segment, marks: found });
    phase.advance(verticesOf(segment));
    return { ...segment, blocks, rankFile: file };
  });
  return Promise.all(ranked).finally(() => phase.finish());
}

/** Looks for junctions cell by cell, so that neighbours meet whichever files they came from. */
async function findMarks(run: Run, phase: Phase, segments: LayerSegment[]) {
  const layers = new Set(segments.map(({ layer }) => layer));
  const cells = [...layers].flatMap((layer) => {
    const own = withBlocks(
      segments.filter((segment) => segment.layer === layer),
      hasPaths,
    );
    const costOf = (block: Block) => block.vertices;
    return partition(own, { margin: 0, deepest: DEEPEST_CELL, mostCost: CELL_VERTICES, costOf }).filter(
      ({ leaf }) => leaf,
    );
  });
  const searching = cells.map(async ({ tile, segments: held, cost }) => {
    const blocks = held.flatMap((segment) => segment.blocks);
    const key = keyOf(["junctions", tile, blocks.map(({ digest }) => digest)]);
    const entry = await phase.job("findJunctions", {
      shelf: run.workspace.shelf,
      key,
      segments: held,
      box: boxOf(tile, 0),
    });
    phase.advance(cost);
    return { blocks, entry };
  });
  const marks = new Map<Block, (FileRange & { digest: string })[]>();
  for (const { blocks, entry } of await Promise.all(searching)) {
    entry.description.forEach((range, index) => {
      if (range) marks.set(blocks[index], [...(marks.get(blocks[index]) ?? []), { ...range, file: entry.file }]);
    });
  }
  return marks;
}
