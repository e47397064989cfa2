import { statSync } from "node:fs";
import { TilestageError } from "../../../core/errors.js";
import type { NamedFile } from "../files.js";
import { CLOSE_ARRAY, CLOSE_OBJECT, COLON, COMMA, OPEN_ARRAY, OPEN_OBJECT, QUOTE, isSeparator } from "../json/bytes.js";
import { faultAt, placeOf, syntaxError } from "../json/faults.js";
import { loadJson } from "../json/load.js";
import { END, JsonSkimmer } from "../json/skimmer.js";
import { featureTooLarge, MAX_FEATURE_BYTES } from "../../../core/features/limits.js";
import { isRowType, serverError } from "./feature-parser.js";
import { checkSameCrs, statedCrs } from "./stated-crs.js";

/** A stretch of the file that holds whole features, with only separators between them. */
export type Run = [start: number, end: number];

export interface Outline {
  /** The file is TopoJSON, and nothing else here is filled in. */
  topology: boolean;
  runs: Run[];
  /** Something at the top level is not a collection. */
  isSequence: boolean;
  /** What the collections state. */
  crs?: string;
  /** The server that wrote the file says that it left features out. */
  partial: boolean;
}

/** A collection's other members are read if they are smaller than this. */
const LARGEST_MEMBER = 1 << 20;
/** Past this many, small collections are left whole inside runs, for the workers to open. */
const MANY_COLLECTIONS = 256;
/** How far to look for the start of a line, in runs. */
const LONGEST_JUMP = 8;

/** Finds a file's features without parsing them, in runs of about `runBytes`. */
export function outline(file: NamedFile, runBytes: number): Outline {
  return new Outliner(file, runBytes).outline();
}

class Outliner {
  private readonly file: NamedFile;
  private readonly size: number;
  private readonly runBytes: number;
  private readonly skimmer: JsonSkimmer;
  private readonly result: Outline = { topology: false, runs: [], isSequence: false, partial: false };
  private collections = 0;
  private hasLines = true;
  /** The run that the next feature may join. */
  private open: Run | undefined;

  constructor(file: NamedFile, runBytes: number) {
    this.file = file;
    this.size = statSync(file.path).size;
    this.runBytes = runBytes;
    this.skimmer = new JsonSkimmer(file);
  }

  outline(): Outline {
    const { skimmer, result } = this;
    for (let first; !result.topology && (first = skimmer.peek(isSeparator)) !== END;) {
      result.isSequence ||= first === OPEN_ARRAY;
      if (first === OPEN_ARRAY) this.array();
      else if (first !== OPEN_OBJECT) throw this.fault("a GeoJSON object");
      else if (this.collections > MANY_COLLECTIONS) this.moreFeatures(this.open?.[0] ?? skimmer.position);
      else if (this.open && this.collections === 0) this.moreFeatures(this.open[0]);
      else this.object();
    }
    return result;
  }

  /** In a sequence of features, jumps to the end of the run if its lines allow, else steps from object to object. */
  private moreFeatures(runStart: number): void {
    const { skimmer } = this;
    const target = runStart + this.runBytes;
    let start = skimmer.position;
    if (start >= target) return this.object();
    const reach = target + LONGEST_JUMP * this.runBytes;
    if (target >= this.size) skimmer.position = this.size;
    else if (this.hasLines) this.hasLines = skimmer.jumpToLine(target, reach);
    if (skimmer.position > start) return this.addFeatures(start);
    do {
      start = skimmer.position;
      // Anything as large as a run may be a collection.
      if (!skimmer.skip() || skimmer.position - start > this.runBytes) {
        skimmer.position = start;
        return this.object();
      }
      this.addFeatures(start);
    } while (skimmer.position < target && skimmer.peek(isSeparator) === OPEN_OBJECT);
  }

  /** A top-level object, which shows only at its end whether it is a collection or one feature. */
  private object(): void {
    const { skimmer, result } = this;
    const start = skimmer.position;
    const [open, runCount] = [this.open, result.runs.length];
    const members = new Map<string, unknown>();
    let hasFeatures = false;
    skimmer.take(OPEN_OBJECT);
    for (let more = !skimmer.take(CLOSE_OBJECT); more; more = this.next(CLOSE_OBJECT)) {
      if (skimmer.peek() !== QUOTE) throw this.fault("a name in double quotes");
      const key = String(this.smallValue());
      if (!skimmer.take(COLON)) throw this.fault("a colon");
      if (key === "features" && skimmer.peek() === OPEN_ARRAY) {
        hasFeatures = true;
        this.array();
      } else members.set(key, this.smallValue());
      if (members.get("type") === "Topology" && runCount === 0) return void (result.topology = true);
    }
    const type = String(members.get("type"));
    // A sequence may open with a collection that has no features, as its heading.
    const isHeading = !hasFeatures && !members.has("features") && skimmer.peek(isSeparator) !== END;
    if (!isRowType(type) && (hasFeatures || type === "FeatureCollection") && !isHeading) {
      if (!hasFeatures && members.get("features") !== null) throw this.noFeatures(start);
      return this.addCollection(members, start);
    }
    const error = members.has("geometry") ? undefined : members.get("error");
    if (error) throw serverError(this.file, start, JSON.stringify(error));
    if (skimmer.position - start > MAX_FEATURE_BYTES) throw featureTooLarge(this.file.label, placeOf(this.file, start));
    [this.open, result.runs.length, result.isSequence] = [open, runCount, true];
    this.addFeatures(start);
  }

  private addCollection(members: Map<string, unknown>, start: number): void {
    const { result } = this;
    const crs = statedCrs(members.get("crs") ?? members.get("coordRefSys"));
    if (this.collections++ === 0) result.crs = crs;
    else checkSameCrs(this.file, start, crs, result.crs);
    const properties = members.get("properties") as { exceededTransferLimit?: unknown } | null | undefined;
    result.partial = (members.get("exceededTransferLimit") ?? properties?.exceededTransferLimit) === true;
    this.open = undefined;
  }

  private array(): void {
    const { skimmer } = this;
    this.open = undefined;
    skimmer.take(OPEN_ARRAY);
    for (let more = !skimmer.take(CLOSE_ARRAY); more; more = this.next(CLOSE_ARRAY)) this.addFeatures(this.skip());
    this.open = undefined;
  }

  /** Notes that features lie between `start` and the skimmer. */
  private addFeatures(start: number): void {
    if (!this.open || start - this.open[0] >= this.runBytes) this.result.runs.push((this.open = [start, start]));
    this.open[1] = this.skimmer.position;
  }

  private next(close: number): boolean {
    if (this.skimmer.take(COMMA)) return !this.skimmer.take(close);
    if (this.skimmer.take(close)) return false;
    throw this.fault(`a comma or ${String.fromCharCode(close)}`);
  }

  /** Steps over a value, and gives where it started. */
  private skip(): number {
    const { skimmer, file } = this;
    skimmer.peek();
    const start = skimmer.position;
    if (skimmer.skip()) return start;
    if (skimmer.position === start) throw this.fault("a value");
    this.checkRuns();
    // A lost quote or brace looks like a value that never ends. Its first stretch tells them apart.
    const tooLarge = skimmer.position < this.size;
    try {
      loadJson(file, start, tooLarge ? start + this.runBytes : this.size).skip();
    } catch (error) {
      const stretchEnded =
        error instanceof TilestageError && error.details.place === placeOf(file, start + this.runBytes);
      if (!tooLarge || !stretchEnded) throw error;
    }
    throw featureTooLarge(file.label, placeOf(file, start));
  }

  private smallValue(): unknown {
    const start = this.skip();
    if (this.skimmer.position - start > LARGEST_MEMBER) return undefined;
    const json = loadJson(this.file, start, this.skimmer.position);
    const text = json.text();
    if (json.at < json.bytes.length - 1) throw json.unexpected("a comma or }");
    return JSON.parse(text);
  }

  private fault(expected: string): Error {
    this.checkRuns();
    return syntaxError(this.file, this.skimmer.position, expected);
  }

  /** Skimming notices a fault late, so the first one is looked for by parsing. */
  private checkRuns(): void {
    for (const [start, end] of this.result.runs) {
      const json = loadJson(this.file, start, end);
      while (json.nextDocument()) json.skip();
    }
  }

  private noFeatures(start: number): Error {
    return faultAt(this.file, start, 'This FeatureCollection has no "features" array.', "Export the file again.");
  }
}
