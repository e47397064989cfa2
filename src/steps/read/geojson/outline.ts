import { statSync } from "node:fs";
import { TilestageError } from "../../../core/errors.js";
import { featureTooLarge, MAX_FEATURE_BYTES } from "../../../core/features/limits.js";
import type { NamedFile } from "../files.js";
import { CLOSE_ARRAY, CLOSE_OBJECT, COLON, COMMA, isSeparator, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from "../json/bytes.js";
import { faultAt, placeOf, syntaxError } from "../json/faults.js";
import { loadJson } from "../json/load.js";
import { END, JsonSkimmer } from "../json/skimmer.js";
import { isRowType, serverError } from "./feature-parser.js";
import { checkSameCrs, crsOfMember } from "./stated-crs.js";

/** A stretch of the file that holds whole features, with only separators between them. */
export type ByteRun = [start: number, end: number];

export interface Outline {
  /** The file is TopoJSON, and nothing else here is filled in. */
  topology: boolean;
  runs: ByteRun[];
  /** Something at the top level is not a collection. */
  isSequence: boolean;
  /** What the collections state. */
  crs?: string;
  /** The first collection's members, but for its features. */
  members?: Map<string, unknown>;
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
  const { size } = statSync(file.path);
  const skimmer = new JsonSkimmer(file.path);
  const result: Outline = { topology: false, runs: [], isSequence: false, partial: false };
  let collections = 0;
  let hasLines = true;
  /** The run that the next feature may join. */
  let open: ByteRun | undefined;

  for (let first; !result.topology && (first = skimmer.peek(isSeparator)) !== END;) {
    result.isSequence ||= first === OPEN_ARRAY;
    if (first === OPEN_ARRAY) skimArray();
    else if (first !== OPEN_OBJECT) throw fault("a GeoJSON object");
    else if (collections > MANY_COLLECTIONS) moreFeatures(open?.[0] ?? skimmer.position);
    else if (open && collections === 0) moreFeatures(open[0]);
    else skimObject();
  }
  return result;

  /** In a sequence of features, jumps to the end of the run if its lines allow, else steps from object to object. */
  function moreFeatures(runStart: number): void {
    const target = runStart + runBytes;
    let start = skimmer.position;
    if (start >= target) return skimObject();
    const reach = target + LONGEST_JUMP * runBytes;
    if (target >= size) skimmer.position = size;
    else if (hasLines) hasLines = skimmer.jumpToLine(target, reach);
    if (skimmer.position > start) return addFeatures(start);
    do {
      start = skimmer.position;
      // Anything as large as a run may be a collection.
      if (!skimmer.skip() || skimmer.position - start > runBytes) {
        skimmer.position = start;
        return skimObject();
      }
      addFeatures(start);
    } while (skimmer.position < target && skimmer.peek(isSeparator) === OPEN_OBJECT);
  }

  /** A top-level object, which shows only at its end whether it is a collection or one feature. */
  function skimObject(): void {
    const start = skimmer.position;
    const [openBefore, runCount] = [open, result.runs.length];
    const members = new Map<string, unknown>();
    let hasFeatures = false;
    skimmer.take(OPEN_OBJECT);
    for (let more = !skimmer.take(CLOSE_OBJECT); more; more = next(CLOSE_OBJECT)) {
      if (skimmer.peek() !== QUOTE) throw fault("a name in double quotes");
      const key = String(smallValue());
      if (!skimmer.take(COLON)) throw fault("a colon");
      if (key === "features" && skimmer.peek() === OPEN_ARRAY) {
        hasFeatures = true;
        skimArray();
      } else members.set(key, smallValue());
      if (members.get("type") === "Topology" && runCount === 0) return void (result.topology = true);
    }
    const type = String(members.get("type"));
    // A sequence may open with a collection that has no features, as its heading.
    const isHeading = !hasFeatures && !members.has("features") && skimmer.peek(isSeparator) !== END;
    if (!isRowType(type) && (hasFeatures || type === "FeatureCollection") && !isHeading) {
      if (!hasFeatures && members.get("features") !== null) {
        throw faultAt(file, start, 'This FeatureCollection has no "features" array.', "Export the file again.");
      }
      return addCollection(members, start);
    }
    const error = members.has("geometry") ? undefined : members.get("error");
    if (error) throw serverError(file, start, JSON.stringify(error));
    if (skimmer.position - start > MAX_FEATURE_BYTES) throw featureTooLarge(file.label, placeOf(file, start));
    [open, result.runs.length, result.isSequence] = [openBefore, runCount, true];
    addFeatures(start);
  }

  function addCollection(members: Map<string, unknown>, start: number): void {
    const crs = crsOfMember(members.get("crs") ?? members.get("coordRefSys"));
    if (collections++ === 0) [result.crs, result.members] = [crs, members];
    else checkSameCrs(file, start, crs, result.crs);
    const properties = members.get("properties") as { exceededTransferLimit?: unknown } | null | undefined;
    result.partial = (members.get("exceededTransferLimit") ?? properties?.exceededTransferLimit) === true;
    open = undefined;
  }

  function skimArray(): void {
    open = undefined;
    skimmer.take(OPEN_ARRAY);
    for (let more = !skimmer.take(CLOSE_ARRAY); more; more = next(CLOSE_ARRAY)) addFeatures(skip());
    open = undefined;
  }

  /** Notes that features lie between `start` and the skimmer. */
  function addFeatures(start: number): void {
    if (!open || start - open[0] >= runBytes) result.runs.push((open = [start, start]));
    open[1] = skimmer.position;
  }

  function next(close: number): boolean {
    if (skimmer.take(COMMA)) return !skimmer.take(close);
    if (skimmer.take(close)) return false;
    throw fault(`a comma or ${String.fromCharCode(close)}`);
  }

  /** Steps over a value, and gives where it started. */
  function skip(): number {
    skimmer.peek();
    const start = skimmer.position;
    if (skimmer.skip()) return start;
    if (skimmer.position === start) throw fault("a value");
    checkRuns();
    // A lost quote or brace looks like a value that never ends. Its first stretch tells them apart.
    const tooLarge = skimmer.position < size;
    try {
      loadJson(file, start, tooLarge ? start + runBytes : size).skip();
    } catch (error) {
      const stretchEnded = error instanceof TilestageError && error.details.place === placeOf(file, start + runBytes);
      if (!tooLarge || !stretchEnded) throw error;
    }
    throw featureTooLarge(file.label, placeOf(file, start));
  }

  function smallValue(): unknown {
    const start = skip();
    if (skimmer.position - start > LARGEST_MEMBER) return undefined;
    const json = loadJson(file, start, skimmer.position);
    const text = json.text();
    if (json.at < json.bytes.length - 1) throw json.unexpected("a comma or }");
    return JSON.parse(text);
  }

  function fault(expected: string): Error {
    checkRuns();
    return syntaxError(file, skimmer.position, expected);
  }

  /** Skimming notices a fault late, so the first one is looked for by parsing. */
  function checkRuns(): void {
    for (const [start, end] of result.runs) {
      const json = loadJson(file, start, end);
      while (json.nextDocument()) json.skip();
    }
  }
}
