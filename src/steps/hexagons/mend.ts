import { sum } from "../../core/figures.js";
import { Paths } from "../../core/geometry/paths.js";
import { coverVertices, emptyBounds } from "../../core/geometry/planar/bounds.js";
import { makeValid, mendPolygon } from "../../core/geometry/repair/repair.js";

/** Repair works on whole numbers, of which a feature gets this many across. */
const UNITS = 2 ** 30;

const [part, mended, all] = [new Paths(), new Paths(), new Paths()];
const areaOf = (paths: Paths) => sum(Array.from({ length: paths.count }, (_, path) => paths.area(path)));

/** A feature's polygons as tiles would show them, if they cross themselves or overlap. Else nothing. */
export function mendPolygons(polygons: Float64Array[][]): Float64Array[][] | undefined {
  const box = emptyBounds();
  for (const rings of polygons) for (const ring of rings) coverVertices(box, ring, 0, ring.length / 2);
  const unit = Math.max(box[2] - box[0], box[3] - box[1]) / UNITS;
  if (unit === 0) return undefined;
  let isFaulty = false;
  all.clear();
  for (const rings of polygons) {
    part.clear();
    for (const ring of rings) {
      for (let at = 0; at < ring.length; at += 2)
        part.add(Math.round((ring[at] - box[0]) / unit), Math.round((ring[at + 1] - box[1]) / unit));
      part.end();
      if (part.area(part.count - 1) < 0 === (part.count === 1)) part.reverse(part.count - 1);
    }
    const sound = mendPolygon(part, mended) ? mended : part;
    isFaulty ||= sound !== part;
    for (let path = 0; path < sound.count; path++) all.copy(sound, path);
  }
  const united = polygons.length > 1 ? makeValid(all, mended) : all;
  if (!isFaulty && (united === all || areaOf(united) > (1 - 1e-7) * areaOf(all))) return undefined;
  const result: Float64Array[][] = [];
  for (let path = 0; path < united.count; path++) {
    const ring = united.coords
      .slice(2 * united.starts[path], 2 * united.starts[path + 1])
      .map((units, at) => box[at & 1] + units * unit);
    if (united.area(path) > 0) result.push([ring]);
    else result.at(-1)?.push(ring);
  }
  return result;
}
