import { feature, merge } from "topojson-client";
import type { MultiPolygon } from "topojson-specification";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import type { Reader } from "../source.js";
import { type BoundaryName, loadTopology } from "./atlas.js";

/** Some of a set's places, each as its feature's id and the shapes that make it. */
export interface BoundariesPart {
  name: BoundaryName;
  places: { id: number; shapes: number[] }[];
}

/** Gives bare outlines. No file is opened as this format: matching a table makes its datasets. */
export const reader: Reader<BoundariesPart> = {
  open: async () => [],

  *read(_, { name, places }) {
    const topology = loadTopology(name);
    const builder = new BatchBuilder();
    for (const { id, shapes } of places) {
      const pieces = shapes.map((shape) => topology.objects.shapes.geometries[shape] as MultiPolygon);
      builder.geometry(pieces.length > 1 ? merge(topology, pieces) : feature(topology, pieces[0]).geometry);
      builder.id = id;
      builder.endRow();
      if (builder.full) yield builder.take();
    }
    if (!builder.empty) yield builder.take();
  },
};
