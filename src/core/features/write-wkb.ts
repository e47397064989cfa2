import type { ByteWriter } from "../bytes/buffer.js";
import { runsBackwards } from "../geometry/planar/measure.js";
import { POINT, POLYGON, type Shapes } from "../geometry/shapes.js";

/** By WKB's type number. */
export const WKB_TYPES = ["", "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon"];

const LITTLE_ENDIAN = 1;

/** Writes a feature as little-endian WKB, moved east by `shift`. With `rewind`, shells run anticlockwise. */
export function writeWkb(out: ByteWriter, shapes: Shapes, feature: number, shift: number, rewind: boolean): void {
  const { partStarts, ringStarts, vertexStarts, coords } = shapes;
  const type = shapes.types[feature];
  const parts = partStarts[feature + 1] - partStarts[feature];
  if (parts > 1) {
    writeHeader(out, type + 3);
    out.uint32(parts);
  }
  for (let part = partStarts[feature]; part < partStarts[feature + 1]; part++) {
    writeHeader(out, type);
    if (type === POLYGON) out.uint32(ringStarts[part + 1] - ringStarts[part]);
    for (let ring = ringStarts[part]; ring < ringStarts[part + 1]; ring++) {
      const first = vertexStarts[ring];
      const own = vertexStarts[ring + 1] - first;
      // Readers refuse a ring of fewer than four positions and a line of one, so the first is repeated.
      const count = type === POINT ? 1 : type === POLYGON ? Math.max(own + 1, 4) : Math.max(own, 2);
      const backwards = rewind && type === POLYGON && runsBackwards(shapes, part, ring);
      if (type !== POINT) out.uint32(count);
      const start = out.extend(16 * count);
      const { numbers } = out;
      for (let step = 0; step < count; step++) {
        const vertex = first + (step === 0 || step >= own ? 0 : backwards ? own - step : step);
        numbers.setFloat64(start + 16 * step, coords[2 * vertex] + shift, true);
        numbers.setFloat64(start + 16 * step + 8, coords[2 * vertex + 1], true);
      }
    }
  }
}

function writeHeader(out: ByteWriter, type: number): void {
  out.reserve(1);
  out.byte(LITTLE_ENDIAN);
  out.uint32(type);
}

/** The GeoJSON text of what `writeWkb` wrote. */
export function wkbToGeoJson(wkb: Uint8Array): string {
  const view = new DataView(wkb.buffer, wkb.byteOffset, wkb.length);
  let at = 0;
  const position = () => `[${view.getFloat64((at += 16) - 16, true)},${view.getFloat64(at - 8, true)}]`;
  const list = (item: () => string) => {
    let text = "[";
    for (let left = view.getUint32((at += 4) - 4, true); left > 0; left--) text += left > 1 ? `${item()},` : item();
    return `${text}]`;
  };
  const line = () => list(position);
  const coordinates = (): string => {
    const type = wkb[(at += 5) - 4];
    return type === POINT ? position() : type === POLYGON ? list(line) : type > POLYGON ? list(coordinates) : line();
  };
  return `{"type":"${WKB_TYPES[wkb[1]]}","coordinates":${coordinates()}}`;
}
