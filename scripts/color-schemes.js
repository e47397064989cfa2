// The viewer's colour schemes, sampled here because d3's own code for them would be a fifth of its script budget.
import * as d3 from "d3-scale-chromatic";

const sample = (ramp) => Array.from({ length: 13 }, (_, step) => ramp(step / 12));

export const COLOR_SCHEMES = {
  blues: sample(d3.interpolateBlues),
  greens: sample(d3.interpolateGreens),
  greys: sample(d3.interpolateGreys),
  oranges: sample(d3.interpolateOranges),
  purples: sample(d3.interpolatePurples),
  reds: sample(d3.interpolateReds),
  "yellow-blue": sample(d3.interpolateYlGnBu),
  "yellow-red": sample(d3.interpolateYlOrRd),
  viridis: sample(d3.interpolateViridis).reverse(),
  magma: sample(d3.interpolateMagma).reverse(),
  cividis: sample(d3.interpolateCividis).reverse(),
  "blue-red": sample(d3.interpolateRdBu).reverse(),
  "brown-green": sample(d3.interpolateBrBG),
  "purple-orange": sample(d3.interpolatePuOr),
  "pink-green": sample(d3.interpolatePiYG),
};
