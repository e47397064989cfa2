import { ByteWriter } from "../../core/bytes/buffer.js";
import { resolveCrs } from "../../core/crs/index.js";
import { csvCell } from "../../core/csv-cell.js";
import type { Value } from "../../core/features/batch.js";
import { writeWkb } from "../../core/features/write-wkb.js";
import { boundsOf } from "../../core/geometry/planar/bounds.js";
import { firstVertex, POINT } from "../../core/geometry/shapes.js";
import type { LayerDownload } from "../../core/summary/types.js";
import type { ByteFile } from "../stage/spill/byte-file.js";
import { freeName } from "../stage/write/layout.js";
import { WRITERS } from "../stage/write/writer.js";
import { columnsOf, featuresOf, type KeptLayer } from "./kept.js";

/** Writes a layer's features in one of the formats that the data page offers. */
export async function writeDownload(
  layer: KeptLayer,
  format: LayerDownload["format"],
  hasPoints: boolean,
  file: ByteFile,
) {
  if (format === "csv") return writeCsv(layer, hasPoints, file);
  const { createWriter } = await WRITERS[`.${format}`]();
  const layout = { name: layer.name, columns: columnsOf(layer), crs: await resolveCrs("EPSG:4326"), plain: true };
  const writer = createWriter(file, layout);
  const out = new ByteWriter();
  for (const { batch, feature, values } of featuresOf(layer)) {
    out.length = 0;
    writeWkb(out, batch, feature, 0, true);
    const box = boundsOf(batch.coords, 2 * firstVertex(batch, feature), 2 * firstVertex(batch, feature + 1));
    writer.add({ id: batch.ids[feature], box, wkb: out.view().slice(), values });
  }
  writer.finish();
}

/** Lines and polygons would overflow a cell, so only single points have their place in it. */
function writeCsv(layer: KeptLayer, hasPoints: boolean, file: ByteFile): void {
  const columns = columnsOf(layer);
  const cell = (value?: Value) => (typeof value === "string" ? csvCell(value) : String(value ?? ""));
  const line = (values: (Value | undefined)[]) => file.append(`${values.map(cell).join() || '""'}\r\n`);
  // Without this mark, Excel reads the file in a code page.
  file.append("\ufeff");
  line([
    ...columns.map(({ name }) => name),
    ...(hasPoints ? ["longitude", "latitude"] : []).map((name) => freeName(name, columns)),
  ]);
  for (const { batch, feature, values } of featuresOf(layer)) {
    const vertex = firstVertex(batch, feature);
    const isSingle = batch.types[feature] === POINT && firstVertex(batch, feature + 1) === vertex + 1;
    if (hasPoints) values.push(...[0, 1].map((axis) => (isSingle ? batch.coords[2 * vertex + axis] : undefined)));
    line(values);
  }
}
