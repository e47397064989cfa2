// Which tiles of the last zoom need not be drawn to know that they are within their budget.
//
// The sums take features as they are given, with nothing simplified, shared or compressed. They leave out what drawing
// can add: vertices from clipping and mending, and the attributes of clusters. A tile that overflows by those alone is
// thinned and reported like any other, where a deeper last zoom might have spared it.
import { isSurelyDrawable } from "../../core/geometry/drawable.js";
import { POLYGON } from "../../core/geometry/shapes.js";
import type { PieceList, Pieces } from "./pieces.js";
import type { Branch } from "./plan.js";
import type { TileSettings } from "./settings.js";

// In bytes of MVT, where a field takes a tag of 1 and then a varint: its value, or the length of what follows.

/** Gzip's header and trailer take 18. The rest is for its tables of codes. */
const PER_TILE = 256;
/** The layer's tag and length (5), its version (2), its extent (4), and the tag and length of its name (3). */
const PER_LAYER = 14;
/** The tag and length of its name. */
const PER_KEY = 3;
/** Tags and lengths of the feature, its pairs and its geometry (3 × 3), its type (2), and an id made from its row (5). */
const PER_FEATURE = 16;
/** MoveTo (1), LineTo with its count (2) and ClosePath (1). */
const PER_PATH = 4;
/** An attribute takes at least 4 in the store. A tile adds its value's number (up to 3) and tag (1). */
const PER_ATTRIBUTE_BYTE = 2;

/** Two steps, each at most the width of the tile and its buffer, with a sign, at 7 bits a byte. Usually 4. */
function bytesPerVertex({ extent, buffer }: TileSettings): number {
  return 2 * Math.ceil(Math.log2(2 * (extent * (1 + 2 * buffer) + 1)) / 7);
}

/** What the budget leaves for features, in a tile that has every layer and key of the branch. */
function roomForFeatures({ segments }: Branch, { maxBytes, layers }: TileSettings): number {
  let room = maxBytes - PER_TILE;
  for (const [layer, { name }] of layers.entries()) {
    const keys = segments.flatMap((segment) => (segment.layer === layer ? segment.keys.map(([key]) => key) : []));
    room -= PER_LAYER + Buffer.byteLength(name);
    for (const key of new Set(keys)) room -= PER_KEY + Buffer.byteLength(key);
  }
  return room;
}

/** Whether a tile of the branch's last zoom might be thinned or cut, going only by the blocks. */
export function mayOverflow(branch: Branch, settings: TileSettings): boolean {
  if (!branch.whole && branch.tile.z !== settings.maxZoom) return false;
  const perVertex = bytesPerVertex(settings);
  let features = 0;
  let bytes = 0;
  for (const block of branch.segments.flatMap(({ blocks }) => blocks)) {
    if (block.intricate) return true;
    features += block.features;
    bytes += PER_PATH * block.paths + perVertex * block.vertices + PER_ATTRIBUTE_BYTE * block.attributeBytes;
  }
  return features > settings.maxFeatures || PER_FEATURE * features + bytes > roomForFeatures(branch, settings);
}

/** Gives a function that tells whether a list of the branch's pieces would fit one tile, and need no cut. */
export function createFitTest(branch: Branch, settings: TileSettings, pieces: Pieces): (list: PieceList) => boolean {
  const room = roomForFeatures(branch, settings);
  const perVertex = bytesPerVertex(settings);
  return ({ start, end }) => {
    const { types, attributes } = pieces.features;
    let bytes = PER_FEATURE * (end - start);
    for (let i = start; i < end && bytes <= room; i++) {
      const piece = pieces.listed[i];
      const feature = pieces.featureOf[piece];
      const vertices = pieces.vertexCount(piece);
      const paths = pieces.pathStarts[piece + 1] - pieces.pathStarts[piece];
      if (types[feature] === POLYGON && !isSurelyDrawable(POLYGON, vertices, paths)) return false;
      bytes += PER_PATH * paths + perVertex * vertices + PER_ATTRIBUTE_BYTE * attributes.sizeOf(feature);
    }
    return bytes <= room && end - start <= settings.maxFeatures;
  };
}
