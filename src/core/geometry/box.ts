/** A rectangle on the map or in a tile, where y grows downwards, unlike in `Bounds`. Its edges belong to it. */
export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export const APART = 0;
export const ACROSS = 1;
export const WITHIN = 2;

/** How the rectangle stored from `boxes[at]` (left, top, right, bottom) lies to a box. */
export function relate(boxes: Float64Array, at: number, box: Box): number {
  const left = boxes[at];
  const top = boxes[at + 1];
  const right = boxes[at + 2];
  const bottom = boxes[at + 3];
  if (left > box.right || right < box.left || top > box.bottom || bottom < box.top) return APART;
  return left >= box.left && right <= box.right && top >= box.top && bottom <= box.bottom ? WITHIN : ACROSS;
}

export function boxesMeet(a: Box, b: Box): boolean {
  return a.left <= b.right && a.right >= b.left && a.top <= b.bottom && a.bottom >= b.top;
}
