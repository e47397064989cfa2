import type { Column, Value } from "../../../core/features/batch.js";
import type { BatchBuilder } from "../../../core/features/batch-builder.js";
import { MAX_COLUMNS, overLimit } from "../../../core/features/limits.js";
import { CLOSE_OBJECT, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from "../json/bytes.js";
import type { JsonCursor } from "../json/cursor.js";
import { faultAt } from "../json/faults.js";

/** Holds an object's properties until it is known to be a feature, since a collection may have some too. */
export class Properties {
  /** The names under which an integer past 2^53 has been met. */
  readonly bigIntegers = new Set<string>();
  private readonly builder: BatchBuilder;
  private readonly asText: string[];
  private readonly names: string[] = [];
  private readonly values: (Value | null)[] = [];
  private count = 0;
  private readonly seen = new Set<Column>();
  /** The columns of the feature before, which most features share, in the same order. */
  private readonly previous: Column[] = [];

  constructor(builder: BatchBuilder, asText: string[]) {
    this.builder = builder;
    this.asText = asText;
  }

  clear(): void {
    this.count = 0;
  }

  read(json: JsonCursor): void {
    const { names, values, asText } = this;
    let count = 0;
    if (json.peek() !== OPEN_OBJECT) readNone(json);
    else {
      for (let more = json.enter(CLOSE_OBJECT); more; more = json.next(CLOSE_OBJECT)) {
        const name = (names[count] = json.key());
        const first = json.peek();
        let value = json.value();
        if (typeof value === "number") {
          if (asText.length > 0 && Number.isFinite(value) && asText.includes(name)) value = String(value);
        } else if (first !== QUOTE && first < OPEN_ARRAY && typeof value === "string") this.bigIntegers.add(name);
        values[count++] = value;
      }
    }
    this.count = count;
  }

  get(name: string): Value | undefined {
    const index = this.count > 0 ? this.names.lastIndexOf(name, this.count - 1) : -1;
    return index < 0 ? undefined : (this.values[index] ?? undefined);
  }

  /** Sets them on the builder's row. */
  set(label: string): void {
    const { builder, names, values, previous, count } = this;
    for (let index = 0; index < count; index++) {
      if (index === previous.length || previous[index].name !== names[index]) {
        previous[index] = builder.column(names[index]);
        if (this.seen.add(previous[index]).size > MAX_COLUMNS) throw tooManyColumns(label);
      }
      builder.set(previous[index], values[index]);
    }
  }
}

function tooManyColumns(label: string): Error {
  const excess = `The features have more than ${MAX_COLUMNS} different attribute names`;
  return overLimit(label, excess, "Put what varies in the values, not in the names.");
}

function readNone(json: JsonCursor): void {
  const { position } = json;
  const value = json.value();
  // PHP writes an empty object as [].
  if (value === null || value === "[]" || value === "") return;
  const remedy = 'Write them as { "name": value }.';
  throw faultAt(json.file, position, "A feature's properties must be an object or null.", remedy);
}
