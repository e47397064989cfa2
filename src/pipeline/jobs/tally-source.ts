import { Copies, type CopyRules } from "../../steps/hexagons/staged-copies.js";
import { Tally, type TallySettings } from "../../steps/hexagons/tally.js";
import { prepareDataset } from "../../steps/prepare/prepare.js";
import type { Dataset } from "../../steps/read/source.js";
import { keep, type Shelf } from "../cache/entry.js";

export interface TallySourceJob {
  shelf: Shelf;
  key: string;
  root: string;
  /** With only the part to read. */
  dataset: Dataset;
  crs?: string;
  settings: TallySettings;
  rules: CopyRules;
}

/** Reads one part of a dataset, and adds it up by cell. */
export function run({ shelf, key, root, dataset, crs, settings, rules }: TallySourceJob) {
  return keep(shelf, key, async (sink) => {
    const [tally, copies] = [new Tally(settings, sink), new Copies(rules)];
    const { layers: _, ...prepared } = await prepareDataset(dataset, {
      root,
      layer: "",
      crs,
      coversPoles: true,
      openLayer: () => ({
        options: {},
        add: (batch) => (tally.add(batch, copies.judge(batch)), batch),
        finish: () => ({}),
      }),
    });
    const homes = new Uint8Array(Float64Array.from(copies.homes).buffer);
    const { strays, duplicates } = copies;
    return {
      ...prepared,
      ...tally.finish(),
      strays,
      duplicates,
      homes: { offset: sink.write(homes), length: homes.length },
    };
  });
}
