import type { Paths } from "../paths.js";
import { Border, type FillRule } from "./border.js";
import { Bands, Edges } from "./edges.js";
import { nodeEdges } from "./node.js";
import { isPlainShell } from "./simple.js";
import { traceRings } from "./trace.js";

const input = new Edges();
const bands = new Bands();
const border = new Border();

/** Holes weigh this much, so that one winding number counts shell and holes apart. */
const HOLE_WEIGHT = 1 << 16;

const isPositive: FillRule = (winding) => winding > 0;

const isInShellOrHoleAlone: FillRule = (winding) => {
  const ofShell = (winding << 16) >> 16;
  return (ofShell !== 0) !== (winding !== ofShell);
};

/**
 * Makes integer rings valid as MVT and OGC define it, and gives them back: `rings` itself, or `spare` refilled.
 * The result covers the places that more shells than holes go round, so overlapping shells unite, and a loop that
 * simplifying turned inside out goes to the neighbour that it now overlaps. Each shell is followed by its holes.
 */
export function makeValid(rings: Paths, spare: Paths): Paths {
  if (rings.count === 0 || (rings.count === 1 && isPlainShell(rings.coords, 0, rings.vertices))) return rings;
  spare.clear();
  collectEdges(rings, 1);
  const noded = input.count > 0 && nodeEdges(input, bands, Infinity);
  if (!noded) return spare;
  border.find(noded.edges, bands, isPositive);
  traceRings(border, noded.edges, bands, spare);
  return spare;
}

/**
 * Mends one source polygon: a shell, then holes wound against it. If it is faulty, fills `mended` and says so.
 * Both lobes of a bow-tie stay, overlapping holes unite, and a hole outside the shell becomes a shell.
 */
export function mendPolygon(rings: Paths, mended: Paths): boolean {
  if (rings.count === 1 && isPlainShell(rings.coords, 0, rings.vertices)) return false;
  collectEdges(rings, HOLE_WEIGHT);
  // A scribble with more crossings than this is cheaper to mend tile by tile, on a coarser grid.
  const noded = input.count > 0 && nodeEdges(input, bands, 100_000 + input.count);
  if (!noded) return false;
  border.find(noded.edges, bands, isInShellOrHoleAlone);
  mended.clear();
  return (noded.crossed || border.changed) && traceRings(border, noded.edges, bands, mended);
}

function collectEdges({ coords, starts, count }: Paths, laterRingWeight: number): void {
  input.count = 0;
  for (let ring = 0; ring < count; ring++) {
    const weight = ring === 0 ? 1 : laterRingWeight;
    const first = input.count;
    for (let a = 2 * starts[ring], end = 2 * starts[ring + 1]; a < end; a += 2) {
      const b = a + 2 < end ? a + 2 : 2 * starts[ring];
      if (coords[a] !== coords[b] || coords[a + 1] !== coords[b + 1]) {
        input.add(coords[a], coords[a + 1], coords[b], coords[b + 1], weight, 1);
      }
    }
    if (input.count - first < 3) input.count = first;
  }
}
