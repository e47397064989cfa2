// Shaded relief. MapLibre's own takes no data for the lowest ground, and so draws a cliff round every gap.
import { TILE_SIZE } from "../../core/raster/values.js";

/** The most that a slope is darkened, and lightened, of 255. */
const [SHADOW, LIGHT] = [170, 110];

/** A tile of codes as clear black and white, lit from the top left. `rise` is the slope of one code over one pixel. */
export function shade(rgba: Uint8ClampedArray, rise: number): ImageData {
  const image = new ImageData(TILE_SIZE, TILE_SIZE);
  const codeAt = (at: number) => (rgba[4 * at] << 16) | (rgba[4 * at + 1] << 8) | rgba[4 * at + 2];
  /** Over both neighbours, or the one that there is. */
  const slope = (at: number, step: number, place: number) => {
    const before = place > 0 && codeAt(at - step);
    const after = place < TILE_SIZE - 1 && codeAt(at + step);
    return (rise * ((after || codeAt(at)) - (before || codeAt(at)))) / (before && after ? 2 : 1);
  };
  for (let at = 0; at < TILE_SIZE * TILE_SIZE; at++) {
    if (rgba[4 * at + 3] === 0) continue;
    const right = slope(at, 1, at % TILE_SIZE);
    const down = slope(at, TILE_SIZE, Math.floor(at / TILE_SIZE));
    const lit = ((right + down) * Math.SQRT1_2) / Math.sqrt(1 + right * right + down * down);
    if (lit > 0) image.data.fill(255, 4 * at, 4 * at + 3);
    image.data[4 * at + 3] = lit * (lit > 0 ? LIGHT : -SHADOW);
  }
  return image;
}
