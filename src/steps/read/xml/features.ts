import { TilestageError } from "../../../core/errors.js";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import type { FeatureBatch, SkipReason } from "../../../core/features/batch.js";
import { findDecoder } from "../encoding.js";
import { type NamedFile, readRange } from "../files.js";
import { drawTree, type GeometryTree, Kind } from "../../../core/features/geometry-tree.js";
import type { Dataset, ReadOptions } from "../source.js";
import { type Blocks, readSpill, Spill } from "../spill.js";
import { type ColumnRule, decideRule, toColumnValue, type TypeContext } from "../table/column-types.js";
import { ColumnProfile } from "../table/profile.js";
import { MAX_COLUMNS } from "../../../core/features/limits.js";
import { chooseDecoder, decodeFile } from "../text-file.js";

/** A feature of a format in which every value is written as text. */
export interface TextFeature {
  geometry: GeometryTree | SkipReason;
  values: Map<string, string>;
}

export interface SpilledPart {
  blocks: Blocks;
  rules: [name: string, rule: ColumnRule][];
}

/** An XML file's text, in the encoding that the user or its declaration names, else as for any text file. */
export function readXmlText(file: NamedFile, options: ReadOptions, notices: string[]): Iterable<string> {
  const head = readRange(file.path, 0, 200).toString("latin1");
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)/.exec(head)?.[1];
  // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
  const isUsable = declared && !/^(utf|ucs)/i.test(declared) && findDecoder(declared);
  return decodeFile(file.path, chooseDecoder(file, options.encoding ?? (isUsable ? declared : undefined), notices));
}

/** Collects features as they are parsed, and types their columns once all are known. */
export class FeatureCollector {
  /** Columns that the format declares to be text. */
  readonly textColumns: Set<string>;
  private readonly label: string;
  private readonly spill: Spill<TextFeature>;
  private readonly profiles = new Map<string, ColumnProfile>();
  private count = 0;

  constructor(label: string, scratch: string, textColumns: string[]) {
    this.label = label;
    this.spill = new Spill(scratch);
    this.textColumns = new Set(textColumns);
  }

  add(feature: TextFeature, weight: number): void {
    this.count++;
    for (const [name, text] of feature.values) {
      let profile = this.profiles.get(name);
      if (!profile) this.profiles.set(name, (profile = new ColumnProfile()));
      if (!this.textColumns.has(name)) profile.add(text, this.count);
    }
    if (this.profiles.size > MAX_COLUMNS) {
      throw new TilestageError("limit", {
        file: this.label,
        problem: `The features have more than ${MAX_COLUMNS} different attributes, which is the limit.`,
        remedy: "Export fewer of them.",
      });
    }
    this.spill.add(feature, weight);
  }

  leaveOut(name: string): void {
    this.profiles.delete(name);
  }

  finish(format: string, options: ReadOptions, notices: string[]): Dataset<SpilledPart> {
    const { label, spill } = this;
    const context: TypeContext = {
      label,
      unit: "feature",
      given: options.decimal,
      proven: new Set(),
      favoursPoint: true,
      notices,
    };
    const rules: SpilledPart["rules"] = [];
    for (const profile of this.profiles.values()) {
      const mark = profile.provenMark();
      if (mark) context.proven.add(mark);
    }
    if (context.proven.size === 0) context.proven.add(".");
    for (const [name, profile] of this.profiles) {
      rules.push([name, this.textColumns.has(name) ? { type: "text" } : decideRule(name, profile, context)]);
    }
    const parts = spill.finish().map((blocks) => ({ blocks, rules }));
    return { format, path: spill.path, label, parts, notices, ...(this.count === 0 && { isEmpty: true }) };
  }
}

export function* readCollected(dataset: Dataset<SpilledPart>, { blocks, rules }: SpilledPart): Generator<FeatureBatch> {
  const builder = new BatchBuilder();
  const columns = new Map(rules.map(([name, rule]) => [name, { rule, column: builder.column(name, rule.type) }]));
  for (const { geometry, values } of readSpill<TextFeature>(dataset.path, blocks)) {
    if (typeof geometry === "string") builder.skipRow(geometry);
    else {
      drawTree(builder, geometry);
      for (const [name, text] of values) {
        const found = columns.get(name);
        if (found) builder.set(found.column, toColumnValue(text, found.rule));
      }
      builder.endRow();
    }
    if (builder.full) yield builder.take();
  }
  if (!builder.empty) yield builder.take();
}

/** Sets a value unless it is empty. A name that the feature already uses for something else gets a number. */
export function putValue(values: Map<string, string>, name: string | undefined, text: string | undefined): void {
  const value = text?.trim();
  if (!name || !value) return;
  let unique = name;
  for (let copy = 2; values.has(unique) && values.get(unique) !== value && copy < 100; copy++)
    unique = `${name}_${copy}`;
  values.set(unique, value);
}

/** A track's line, or a point if it stays at one place, where a line would have no length to draw. */
export function lineOrStop(xy: number[], notices: Set<string>): GeometryTree {
  if (xy.length === 0 || xy.some((value, at) => value !== xy[at % 2])) return { kind: Kind.LineString, xy };
  notices.add("A track, segment or route that stays at one place was read as a point.");
  return { kind: Kind.Point, xy: xy.slice(0, 2) };
}

/** A number as XML writes it, or NaN. */
export const toNumber = (text: string | undefined) =>
  text && /^\s*[-+.\d]/.test(text) && !/[xob]/i.test(text) ? Number(text) : NaN;

export function wrongRoot(file: string, root: string, format: string): TilestageError {
  return new TilestageError("input", {
    file,
    problem: `This is XML with the root <${root.slice(0, 40)}>, not ${format}.`,
    remedy: "Download or export it again.",
  });
}
