// Seeded features. The order in which random numbers are drawn decides the data, and so the published figures.

/** Numbers from 0 up to 1: a Weyl sequence through MurmurHash3's finalizer. */
export function createRandom(seed) {
  let counter = seed | 0;
  return () => {
    let bits = (counter = (counter + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    bits ^= bits >>> 16;
    return (bits >>> 0) / 2 ** 32;
  };
}

const below = (random, limit) => Math.floor(random() * limit);
const pick = (random, choices) => choices[below(random, choices.length)];
const fixed = (digits, ...numbers) => numbers.map((number) => +number.toFixed(digits));

export function toFeature(properties, geometry) {
  return { type: "Feature", properties, geometry };
}

/** A closed ring of 8 to 23 vertices. They go round the centre in order, so it never crosses itself. */
export function starRing(random, x, y, halfWidth, halfHeight, digits) {
  const corners = 8 + below(random, 16);
  const ring = [];
  while (ring.length < corners) {
    const bearing = ((ring.length + random() * 0.6) / corners) * 2 * Math.PI;
    const radius = 0.7 + random() * 0.3;
    ring.push(fixed(digits, x + Math.cos(bearing) * halfWidth * radius, y + Math.sin(bearing) * halfHeight * radius));
  }
  ring.push(ring[0]);
  return ring;
}

const PATCH_SIDE = 50;

/** Polygons 30 m across, like ice wedges, in square patches on Alaska's North Slope. The ground grows with the count. */
export function* wedges(count) {
  const random = createRandom(1);
  const height = Math.sqrt(Math.ceil(count / PATCH_SIDE ** 2)) * 0.06;
  let west, south;
  for (let wedge = 0; wedge < count; wedge++) {
    const [column, row] = [wedge % PATCH_SIDE, Math.floor(wedge / PATCH_SIDE) % PATCH_SIDE];
    if (column === 0 && row === 0) [west, south] = [-153 + random() * height * 3, 68 + random() * height];
    const ring = starRing(random, west + column * 0.00084, south + row * 0.0003, 0.0004, 0.00014, 7);
    const properties = { wedge, class: pick(random, ["low", "high", "flat"]), score: fixed(3, random())[0] };
    yield toFeature(properties, { type: "Polygon", coordinates: [ring] });
  }
}

/** Winding lines of 10 to 109 steps of 45 m, densest in the middle of their region. */
export function* tracks(count) {
  const random = createRandom(2);
  for (let track = 0; track < count; track++) {
    let x = 5 + (random() + random()) * 2;
    let y = 47 + random() + random();
    let bearing = random() * 2 * Math.PI;
    const coordinates = [];
    for (let steps = 10 + below(random, 100); steps > 0; steps--) {
      bearing += (random() - 0.5) * 0.8;
      x += Math.cos(bearing) * 0.0006;
      y += Math.sin(bearing) * 0.0004;
      coordinates.push(fixed(6, x, y));
    }
    yield toFeature({ track, mode: pick(random, ["walk", "bike", "bus"]) }, { type: "LineString", coordinates });
  }
}
