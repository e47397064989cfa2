// One step down the curve, indexed by orientation × 4 + x bit × 2 + y bit.
const DIGITS = Uint8Array.of(0, 1, 3, 2, 0, 3, 1, 2, 2, 1, 3, 0, 2, 3, 1, 0);
const TURNS = Uint8Array.of(1, 0, 2, 0, 0, 3, 1, 1, 2, 2, 0, 3, 3, 1, 3, 2);

/** The place of a cell of a 65,536 × 65,536 grid along a Hilbert curve. */
export function hilbertKey(x: number, y: number): number {
  let key = 0;
  for (let bit = 15, orientation = 0; bit >= 0; bit--) {
    const step = (orientation << 2) | (((x >> bit) & 1) << 1) | ((y >> bit) & 1);
    key = (key << 2) | DIGITS[step];
    orientation = TURNS[step];
  }
  return key >>> 0;
}
