import type { FeatureBatch, SkipReason } from "../../../core/features/batch.js";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import { parseGeometryText } from "../../../core/features/geometry-text.js";
import { drawTree } from "../../../core/features/geometry-tree.js";
import { POINT } from "../../../core/geometry/shapes.js";
import type { NamedFile } from "../files.js";
import type { Dataset, Reader } from "../source.js";
import type { Cell, Row } from "./cells.js";
import { toColumnValue } from "./column-types.js";
import type { GeometryColumns } from "./geometry/columns.js";
import { lacksGeometry, pointOf } from "./geometry/read-point.js";
import { isData, type Layout, overflows } from "./layout.js";
import { type TableOptions, wantingGeometry } from "./options.js";

/** What CSV and xlsx differ in. */
export interface TableFormat<Part extends { layout: Layout } = { layout: Layout }> {
  survey(file: NamedFile, options: TableOptions, scratch: string): Promise<Dataset<Part>[]>;
  rows(dataset: NamedFile, part: Part): Iterable<Row>;
}

export function tableReader<Part extends { layout: Layout }>(format: TableFormat<Part>): Reader<Part> {
  return {
    async open(file, options, scratch) {
      const datasets = await format.survey(file, await wantingGeometry(options), scratch);
      return datasets.map((dataset) => {
        const { geometry, attributes } = dataset.parts[0].layout;
        const formats = attributes.flatMap(({ name, rule }) => (rule.format ? [[name, rule.format]] : []));
        return geometry ? dataset : { ...dataset, values: { formats: Object.fromEntries(formats) } };
      });
    },
    read: (dataset, part) => toBatches(format.rows(dataset, part), part.layout),
  };
}

function* toBatches(rows: Iterable<Row>, layout: Layout): Generator<FeatureBatch> {
  const { geometry, attributes, width, totalLines } = layout;
  const builder = new BatchBuilder();
  const columns = attributes.map(({ name, rule }) => builder.column(name, rule.type));
  function addRow({ cells, line }: Row): void {
    if (overflows(cells, width)) return builder.skipRow("too many fields");
    const fault = totalLines?.includes(line) ? "no geometry" : drawCells(builder, cells, geometry);
    if (fault) return builder.skipRow(fault);
    for (let at = 0; at < attributes.length; at++) {
      const value = toColumnValue(cells[attributes[at].column], attributes[at].rule);
      if (value !== undefined) builder.set(columns[at], value);
    }
    builder.endRow();
  }
  for (const row of rows) {
    if (isData(row, layout)) addRow(row);
    if (builder.full) yield builder.take();
  }
  if (!builder.empty) yield builder.take();
}

/** Draws a row's geometry, or says why it has none. */
export function drawCells(builder: BatchBuilder, cells: Cell[], place?: GeometryColumns): SkipReason | void {
  if (place && lacksGeometry(cells, place)) return "no geometry";
  if (place?.form === "text") {
    const tree = parseGeometryText(String(cells[place.columns[0]]));
    return tree ? drawTree(builder, tree) : "bad coordinates";
  }
  const [x, y] = place ? pointOf(cells, place) : [0, 0];
  builder.vertex(x, y);
  builder.endGeometry(POINT);
}
