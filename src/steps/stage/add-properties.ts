import type { Column, FeatureBatch, Value } from "../../core/features/batch.js";
import { skipFeatures } from "../../core/features/select.js";
import { createPlacer } from "../prepare/place.js";
import type { Dataset } from "../read/source.js";
import { factsOf, measureBatch } from "./measure-batch.js";
import { createPropertyWriter, type PartOrigin, refuseTakenNames, stagingColumns } from "./properties.js";
import type { StagingSettings } from "./settings.js";
import { isDuplicate, slotOf } from "./verdicts.js";

/** What gives one part staging's properties and verdicts, on its way into an archive. Plain JSON. */
export interface PartStaging extends PartOrigin {
  /** With only the properties that the archive gets. */
  settings: StagingSettings;
  /** In base 64. */
  verdicts: string;
}

export interface MapStager {
  /** Takes a batch as it was read. Its geometry stays as it is: the tiler simplifies for each zoom. */
  stage(batch: FeatureBatch): FeatureBatch;
  /** So far. */
  duplicates: number;
}

export async function createMapStager(staging: PartStaging, dataset: Dataset): Promise<MapStager> {
  const { settings } = staging;
  const verdicts = Buffer.from(staging.verdicts, "base64");
  const needsMeasures = Object.keys(settings.properties).some((key) => key !== "duplicated");
  const placer = needsMeasures ? await createPlacer(dataset, settings) : undefined;
  const addProperties = createPropertyWriter(settings, staging, settings.tms.matrices[0]);
  const stager: MapStager = {
    duplicates: 0,
    stage(read) {
      refuseTakenNames(read.columns, settings, dataset.label);
      const flags = Array.from(read.types, (_, feature) => isDuplicate(verdicts, slotOf(read, feature)));
      stager.duplicates += flags.filter(Boolean).length;
      const columns = stagingColumns(settings).map((column): Column => ({ ...column, values: placer ? [] : flags }));
      const measured = placer && measureBatch(read, placer, settings);
      for (const [feature, origin] of measured?.origins.entries() ?? []) {
        const values: Value[] = [];
        addProperties(values, factsOf(measured!, feature, settings), flags[origin]);
        for (const [column, value] of values.entries()) columns[column].values[origin] = value;
      }
      const batch = { ...read, columns: [...read.columns, ...columns] };
      return settings.dropDuplicates
        ? skipFeatures(batch, (feature) => (flags[feature] ? "duplicate" : undefined))
        : batch;
    },
  };
  return stager;
}
