import { open } from "node:fs/promises";
import { setImmediate } from "node:timers/promises";
import { chooseFields, type Fields } from "../../../core/summary/search/fields.js";
import { type Entry, keyOf, LATER, PROMINENT, WHOLE } from "../../../core/summary/search/format.js";
import { readingsOf } from "../../../core/summary/search/words.js";
import type { LayerSummary } from "../../../core/summary/types.js";
import { replaceFile } from "../../archive/replace.js";
import { type NameBatch, readNames } from "./collect.js";
import { LineSorter } from "./sort.js";
import { writeTree } from "./tree.js";

/** The words of a name that can start a match. */
const MOST_WORDS = 16;
/** Features that a query of a letter or two finds, however many names start that way. */
const MOST_PROMINENT = 2000;

export interface SearchLayer {
  name: string;
  summary: LayerSummary;
  /** What `NameCollector` made of each part. A feature without an id gets `firstId` plus its row. */
  parts: { read(): Uint8Array; firstId?: number }[];
}

/** Writes the index for search by name. An earlier file at `path` stays whole until the new one is. */
export async function writeSearchIndex(path: string, layers: SearchLayer[], scratch: string): Promise<void> {
  const sorter = new LineSorter(scratch);
  const names = layers.map(({ name }) => name);
  try {
    await sortEntries(sorter, layers);
    await replaceFile(path, async (temporary) => {
      const file = await open(temporary, "w");
      await writeTree(file, sorter.sorted(), names).finally(() => file.close());
    });
  } finally {
    sorter.close();
  }
}

async function sortEntries(sorter: LineSorter, layers: SearchLayer[]): Promise<void> {
  let prominent: Entry[] = [];
  let least = 0;
  let count = 0;
  const narrow = () => prominent.sort((a, b) => b[4] - a[4]).slice(0, MOST_PROMINENT);
  for (const [index, { summary, parts }] of layers.entries()) {
    for (const part of parts) {
      const { fields, batches } = readNames(part.read());
      if (batches.length === 0) continue;
      const chosen = chooseFields(summary, fields);
      for (const batch of batches) {
        for (const entry of entriesOf(batch, chosen, index, part.firstId)) {
          addEntry(sorter, entry, WHOLE, LATER);
          count++;
          if (entry[4] <= least || prominent.push(entry) < 2 * MOST_PROMINENT) continue;
          prominent = narrow();
          least = prominent.at(-1)![4];
        }
      }
      // Lets Ctrl-C through.
      await setImmediate();
    }
  }
  if (count > MOST_PROMINENT) for (const entry of narrow()) addEntry(sorter, entry, PROMINENT, PROMINENT);
}

function* entriesOf(batch: NameBatch, fields: Fields, layer: number, firstId: number | undefined): Generator<Entry> {
  const { rows, ids, places, populations, columns } = batch;
  const [nameColumns, detailColumns] = [fields.names, fields.details].map((names) =>
    names.map((name) => columns.get(name) ?? []),
  );
  for (let feature = 0; feature < rows.length; feature++) {
    // A geometry collection is one result.
    if (feature > 0 && rows[feature] === rows[feature - 1]) continue;
    const names = textsAt(nameColumns, feature);
    if (names.length === 0) continue;
    const id = Number.isNaN(ids[feature]) ? (firstId === undefined ? null : firstId + rows[feature]) : ids[feature];
    const at = 6 * feature;
    const [x, y] = [places[at], places[at + 1]];
    const reach = [x - places[at + 2], y - places[at + 3], places[at + 4] - x, places[at + 5] - y];
    // A step is about a metre, so a feature without a population counts one person for each metre round it.
    const girth = reach[0] + reach[1] + reach[2] + reach[3];
    const population = populations?.[feature];
    const size = typeof population === "number" && population > 0 ? population : girth;
    const prominence = Math.min(99, Math.round(3 * Math.log2(1 + size)));
    const details = textsAt(detailColumns, feature).filter((text) => text !== names[0]);
    const entry: Entry = [names, details.join(", "), layer, id, prominence, x, y];
    if (girth > 0) entry.push(...reach);
    yield entry;
  }
}

function textsAt(columns: (string | undefined)[][], feature: number): string[] {
  const texts: string[] = [];
  for (const values of columns) {
    const text = values[feature];
    if (text && !texts.includes(text)) texts.push(text);
  }
  return texts;
}

/** A tab sorts before any word, so an exact name comes first in its range, and its most prominent bearer before others. */
function addEntry(sorter: LineSorter, entry: Entry, whole: string, later: string): void {
  const tail = `\t${199 - entry[4]}\t${JSON.stringify(entry)}`;
  const keys: string[] = [];
  for (const name of entry[0]) {
    for (const words of readingsOf(name)) {
      for (let i = 0; i < Math.min(words.length, MOST_WORDS); i++) {
        const key = i === 0 ? keyOf(whole, words) : keyOf(later, words.slice(i));
        if (!keys.includes(key)) keys.push(key);
      }
    }
  }
  for (const key of keys) sorter.add(key + tail);
}
