import { deserialize } from "node:v8";
import { Copies, type CopyRules } from "../../steps/hexagons/staged-copies.js";
import { Tally, type TallySettings } from "../../steps/hexagons/tally.js";
import { type FileRange, readRange } from "../../steps/store/files.js";
import { remember, type Shelf } from "../cache/entry.js";

interface TallyKeptJob {
  shelf: Shelf;
  key: string;
  batches: FileRange[];
  settings: TallySettings;
  rules: CopyRules;
}

/** Adds up by cell the features that one part of a layer has kept. */
export function run({ shelf, key, batches, settings, rules }: TallyKeptJob) {
  return remember(shelf, key, (sink) => {
    const [tally, copies] = [new Tally(settings, sink), new Copies(rules)];
    for (const range of batches) {
      const batch = deserialize(readRange(range));
      tally.add(batch, copies.judge(batch));
    }
    return tally.finish();
  });
}
