/** Above this many vertices, testing every pair of edges costs more than the general method. */
const MOST_FOR_PAIRS = 40;

/** A quick proof that an integer ring with no repeated neighbours is a valid shell. False means "not proven". */
export function isPlainShell(coords: Float64Array, start: number, end: number): boolean {
  return isStarShaped(coords, start, end) || (end - start <= MOST_FOR_PAIRS && hasNoContacts(coords, start, end));
}

/** Whether the ring goes once round the mean of its vertices, never turning back. */
function isStarShaped(coords: Float64Array, start: number, end: number): boolean {
  let sumX = 0;
  let sumY = 0;
  for (let vertex = start; vertex < end; vertex++) {
    sumX += coords[2 * vertex];
    sumY += coords[2 * vertex + 1];
  }
  // Quarters keep the products below exact.
  const centerX = Math.round((4 * sumX) / (end - start)) / 4;
  const centerY = Math.round((4 * sumY) / (end - start)) / 4;
  let x = coords[2 * end - 2] - centerX;
  let y = coords[2 * end - 1] - centerY;
  let laps = 0;
  for (let vertex = start; vertex < end; vertex++) {
    const nextX = coords[2 * vertex] - centerX;
    const nextY = coords[2 * vertex + 1] - centerY;
    if (x * nextY <= y * nextX) return false;
    laps += +(y < 0) & +(nextY >= 0);
    x = nextX;
    y = nextY;
  }
  return laps === 1;
}

function hasNoContacts(coords: Float64Array, start: number, end: number): boolean {
  let twiceArea = 0;
  for (let a = 2 * end - 2, b = 2 * start; b < 2 * end; a = b, b += 2) {
    const ax = coords[a];
    const ay = coords[a + 1];
    const width = coords[b] - ax;
    const height = coords[b + 1] - ay;
    twiceArea += (ax - coords[2 * start]) * height - (ay - coords[2 * start + 1]) * width;
    // The edges after this one's neighbour; the first edge also neighbours the last.
    const last = a > b ? 2 * end - 4 : 2 * end - 2;
    for (let c = b + 2; c < last; c += 2) {
      const cx = coords[c] - ax;
      const cy = coords[c + 1] - ay;
      const dx = coords[c + 2] - ax;
      const dy = coords[c + 3] - ay;
      const sideC = width * cy - height * cx;
      const sideD = width * dy - height * dx;
      if (sideC * sideD > 0) continue;
      if (sideC === 0 && sideD === 0) {
        const alongC = width * cx + height * cy;
        const alongD = width * dx + height * dy;
        if (Math.max(alongC, alongD) >= 0 && Math.min(alongC, alongD) <= width * width + height * height) return false;
        continue;
      }
      const sideA = cx * dy - cy * dx;
      if (sideA * (sideA + sideC - sideD) <= 0) return false;
    }
  }
  return twiceArea > 0;
}
