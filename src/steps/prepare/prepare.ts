import type { FeatureBatch } from "../../core/features/batch.js";
import { POLYGON } from "../../core/geometry/shapes.js";
import { type PartCounts, PartLedger } from "../../core/summary/ledger.js";
import { readDataset } from "../read/open.js";
import type { Dataset } from "../read/source.js";
import { splitByLayer } from "../read/split-layers.js";
import { liftIslands } from "./lift-islands.js";
import { createLocator, type LocateReport } from "./locate/locator.js";
import type { ShapeOptions } from "./shape/options.js";
import { createShaper, type ShapeReport } from "./shape/shaper.js";

/** Where one layer's prepared features go. */
export interface LayerOutput<Result> {
  options: ShapeOptions & { labelPoints?: boolean };
  /** Gives the batch back, with whatever it left out marked as skipped. */
  add(batch: FeatureBatch): FeatureBatch | Promise<FeatureBatch>;
  finish(): Result;
}

export interface Preparation<Result> {
  root: string;
  /** The layer of the features that ask for no other. */
  layer: string;
  /** Overrules the dataset's own. */
  crs?: string;
  /** Whether the map is in a projection of its own, on which edges are straight in degrees, up to the poles. */
  coversPoles?: boolean;
  /** Sees each batch as it was read. */
  before?: (batch: FeatureBatch) => FeatureBatch;
  openLayer(name: string): LayerOutput<Result> | Promise<LayerOutput<Result>>;
}

interface PreparedLayer {
  name: string;
  shaping: ShapeReport;
  /** Whether any polygon became a label point. */
  labelled: boolean;
}

export interface PreparedDataset<Result> {
  layers: (PreparedLayer & Result)[];
  counts: PartCounts;
  crs: string;
  notices: string[];
  location: LocateReport;
}

/** Reads a dataset, and hands each layer its features: in longitude and latitude, and shaped by the layer's options. */
export async function prepareDataset<Result>(
  dataset: Dataset,
  preparation: Preparation<Result>,
): Promise<PreparedDataset<Result>> {
  const { layer, before } = preparation;
  const locator = await createLocator(dataset, preparation);
  const ledger = new PartLedger();
  const layers = new Map([[layer, await openLayer(dataset, preparation, layer)]]);
  for await (const batch of readDataset(dataset)) {
    for (const [name, features] of splitByLayer(locator.locate(before?.(batch) ?? batch), layer)) {
      if (!layers.has(name)) layers.set(name, await openLayer(dataset, preparation, name));
      ledger.add(await layers.get(name)!.add(features));
    }
  }
  return {
    layers: Array.from(layers.values(), (each) => each.finish()),
    counts: ledger.finish(),
    crs: locator.crs,
    notices: locator.notices,
    location: locator.report(),
  };
}

async function openLayer<Result>({ label }: Dataset, preparation: Preparation<Result>, name: string) {
  const output = await preparation.openLayer(name);
  const shaper = await createShaper(output.options, { root: preparation.root, label });
  const labels = output.options.labelPoints ? await import("./label-points.js") : undefined;
  let labelled = false;
  return {
    add(batch: FeatureBatch) {
      const shaped = liftIslands(shaper.shape(batch));
      if (labels) labelled ||= shaped.types.includes(POLYGON);
      return output.add(labels ? labels.toLabelPoints(shaped) : shaped);
    },
    finish: () => ({ ...output.finish(), name, shaping: shaper.report(), labelled }),
  };
}
