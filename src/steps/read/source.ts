import type { ErrorDetails } from "../../core/errors.js";
import type { FeatureBatch } from "../../core/features/batch.js";
import type { Format } from "../../core/summary/site.js";
import type { NamedFile } from "./files.js";

/** A file that holds features. */
export interface Source {
  /** Absolute. */
  path: string;
  /** What messages and the ledger call it: a relative path with forward slashes, never an absolute one. */
  label: string;
  /** Absolute paths of every file whose content decides what is read: the file itself, then its sidecars; or those in a geodatabase. */
  files: string[];
  /** What its layer is called, if its path does not say: it is the copy of something at a URL. */
  name?: string;
}

/** One table of features in a source. Most sources hold one; a GeoPackage or a zip can hold several. */
export interface Dataset<Part = unknown> {
  format: string;
  /** The file that `parts` refer to: the source itself, or something unpacked from it. */
  path: string;
  /** The source's label, with the member or table where there are several. */
  label: string;
  /** The name of the table, object or zip member, when the source holds several. */
  name?: string;
  /** The CRS as the file states it: a code, URN, WKT, PROJJSON or PROJ string. Coordinates are always x (east) first. */
  crs?: string;
  /** Pieces that can be read apart, in row order. They depend on the content alone, and survive `structuredClone`. */
  parts: Part[];
  /** Set by a reader that found no rows, in a format whose files may hold only styles or links. */
  isEmpty?: boolean;
  /** Set for a table of values alone, with why it has no geometry. Each of its rows is read as a point at 0, 0. */
  values?: Partial<ErrorDetails> & { formats?: Record<string, Format> };
  /** Things that the user should know, as sentences. */
  notices: string[];
}

/** About how much input makes one part. */
export const PART_BYTES = 8 << 20;

/** What each format's module exports as `reader`. */
export interface Reader<Part = unknown> {
  /** Learns what the parts need to know. `scratch` is a folder that is removed after the run. */
  open(file: NamedFile, options: ReadOptions, scratch: string): Promise<Dataset<Part>[]>;
  read(dataset: Dataset<Part>, part: Part): AsyncIterable<FeatureBatch> | Iterable<FeatureBatch>;
}

export interface ReadOptions {
  /** Set by an archive for its member: whether a link leads to another member, which is read in its own right. */
  isInnerLink?: (href: string) => boolean;
  /** Nobody said that the file is about places, so its columns must. */
  tentative?: boolean;
  /** Whether a table may, or must, be read as values alone, to be matched to shapes. */
  values?: "allowed" | "only";
  /** The CRS that the user gave. Readers do not apply it, but it tells a table which columns are meant. */
  crs?: string;
  encoding?: string;
  /** The tables, sheets, TopoJSON objects or zip members to read. */
  tables?: string[];
  /** Column names, in a table without geometry of its own. */
  x?: string;
  y?: string;
  wkt?: string;
  /** A column that holds both coordinates, in this order. */
  latLon?: string;
  lonLat?: string;
  separator?: string;
  decimal?: "." | ",";
}
