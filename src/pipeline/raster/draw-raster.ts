// A raster's pyramid as jobs. Each covers three zooms, and leaves its top tile at half size for the job above.
import { tileAt, tileId } from "../../core/grid/tile-id.js";
import type { DrawnBranch, RasterBranch } from "../../steps/raster/branch.js";
import { tilesUnder } from "../../steps/raster/footprint.js";
import { groupBy } from "../../steps/read/group-by.js";
import { keyOf } from "../cache/digest.js";
import type { Entry } from "../cache/entry.js";
import { Phase } from "../run/phase.js";
import { isSmall, type Run } from "../run/run.js";
import type { PlacedRaster } from "./place-raster.js";

const ZOOMS_IN_JOB = 3;

type Drawn = Entry<DrawnBranch> & { id: number; key: string };

/** Gives its sections, each with the id of its branch, which orders those of a zoom. */
export async function drawRaster(run: Run, { settings, shown }: PlacedRaster) {
  const { shelf } = run.workspace;
  let zoom = Math.max(0, settings.drawnZoom - ZOOMS_IN_JOB + 1);
  const touches = shown.flatMap(({ file, mapping, zoom: own }) =>
    Array.from(tilesUnder(mapping, own, zoom), (id) => ({ id, file })),
  );
  const branches = [...groupBy(touches, ({ id }) => id)].sort(([a], [b]) => a - b);
  const phase = new Phase(run, "tile", branches.length, isSmall(run, branches.length, 0.2));

  async function draw(id: number, inputs: unknown, gather: () => Promise<Omit<RasterBranch, "id">>): Promise<Drawn> {
    const job = { shelf, key: keyOf(["raster tiles", settings, id, inputs]), settings };
    const known = shelf.reuse && (await phase.job("drawRaster", job));
    return {
      ...(known || (await phase.job("drawRaster", { ...job, branch: { id, ...(await gather()) } }))!),
      id,
      key: job.key,
    };
  }

  let level = await Promise.all(
    branches.map(async ([id, under]) => {
      const rasters = under.map(({ file: { width, height, affine, crs } }) => ({ width, height, affine, crs }));
      const withChunks = async (raster: (typeof rasters)[0], at: number) => ({
        ...raster,
        chunks: (await under[at].file.unpack()).map(({ file, window, type, offsets }) => ({
          file,
          window,
          type,
          offsets,
        })),
      });
      const inputs = [rasters, under.map(({ file }) => file.key)];
      const drawn = await draw(id, inputs, async () => ({ rasters: await Promise.all(rasters.map(withChunks)) }));
      phase.advance(1);
      return drawn;
    }),
  );
  const all = [...level];
  while (zoom > settings.minZoom) {
    const lower = zoom;
    zoom = Math.max(0, zoom - ZOOMS_IN_JOB);
    const above = ({ id }: Drawn) => {
      const [, x, y] = tileAt(id);
      return tileId(zoom, x >> (lower - zoom), y >> (lower - zoom));
    };
    const filled = level.filter(({ description }) => description.half);
    const drawing = Array.from(groupBy(filled, above), ([id, children]) => {
      const halves = new Map(children.map(({ id, file, description }) => [id, { file, ...description.half! }]));
      return draw(
        id,
        children.map(({ key }) => key),
        async () => ({ below: { zoom: lower, halves } }),
      );
    });
    level = await Promise.all(drawing);
    for (const drawn of level) all.push(drawn);
  }
  return all.flatMap(({ id, file, description }) =>
    description.sections.map((section) => ({ ...section, file, branch: id })),
  );
}
