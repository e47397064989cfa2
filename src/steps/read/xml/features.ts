import type { FeatureBatch, SkipReason } from "../../../core/features/batch.js";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import { drawTree, type GeometryTree, Kind } from "../../../core/features/geometry-tree.js";
import { MAX_COLUMNS, overLimit } from "../../../core/features/limits.js";
import { findDecoder } from "../encoding.js";
import { damagedFile, type NamedFile, readRange } from "../files.js";
import type { Dataset, ReadOptions } from "../source.js";
import { type Blocks, readSpill, Spill } from "../spill.js";
import { type ColumnRule, decideRule, toColumnValue, type TypeContext } from "../table/column-types.js";
import { ColumnProfile } from "../table/profile.js";
import { chooseDecoder, decodeFile } from "../text-file.js";
import { parseXml, type XmlHandlers } from "./parse.js";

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
function readXmlText(file: NamedFile, options: ReadOptions, notices: string[]): Iterable<string> {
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
  /** Notices, each given once however often its cause is met. */
  readonly remarks = new Set<string>();
  private readonly notices: string[] = [];
  private readonly file: NamedFile;
  private readonly options: ReadOptions;
  private readonly spill: Spill<TextFeature>;
  private readonly profiles = new Map<string, ColumnProfile>();
  private count = 0;

  constructor(file: NamedFile, options: ReadOptions, scratch: string, textColumns: string[]) {
    this.file = file;
    this.options = options;
    this.spill = new Spill(scratch);
    this.textColumns = new Set(textColumns);
  }

  /** Runs the file past the handlers. It is not in this format unless its root is one of `roots`. */
  parse(format: string, roots: string[], handlers: XmlHandlers): void {
    const { file, options, notices, remarks } = this;
    const remark = (notice: string) => remarks.add(notice);
    const root = parseXml(readXmlText(file, options, notices), file.label, { ...handlers, remark });
    if (roots.includes(root)) return;
    throw damagedFile(file.label, `This is XML with the root <${root.slice(0, 40)}>, not ${format}.`);
  }

  add(feature: TextFeature, weight: number): void {
    this.count++;
    for (const [name, text] of feature.values) {
      let profile = this.profiles.get(name);
      if (!profile) this.profiles.set(name, (profile = new ColumnProfile()));
      if (!this.textColumns.has(name)) profile.add(text, this.count);
    }
    if (this.profiles.size > MAX_COLUMNS) {
      const excess = `The features have more than ${MAX_COLUMNS} different attributes`;
      throw overLimit(this.file.label, excess, "Export fewer of them.");
    }
    this.spill.add(feature, weight);
  }

  leaveOut(name: string): void {
    this.profiles.delete(name);
  }

  finish(format: string): Dataset<SpilledPart> {
    const { spill } = this;
    const [label, given] = [this.file.label, this.options.decimal];
    const notices = [...this.notices, ...this.remarks];
    const marks = [...this.profiles.values()].flatMap((profile) => profile.provenMark() ?? []);
    const proven: TypeContext["proven"] = new Set(marks.length > 0 ? marks : ["."]);
    const context: TypeContext = { label, unit: "feature", given, proven, favoursPoint: true, notices };
    const rules: SpilledPart["rules"] = [];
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
