import type { TilesetTarget } from "../../steps/archive/tileset.js";
import type { ReadOptions } from "../../steps/read/source.js";
import type { Progress } from "../options/run-options.js";

/** The changes apply in the order in which they stand here. */
export interface JoinOptions {
  inputs: string[];
  target: TilesetTarget;
  minZoom?: number;
  maxZoom?: number;
  /** Cuts tiles for the zooms that an input lacks, up to `maxZoom` or else the deepest input's last. */
  overzoom?: boolean;
  /** The margin round such tiles, in 256ths. */
  buffer: number;
  renameLayers: Map<string, string>;
  keepLayers?: string[];
  dropLayers: string[];
  /** Applies to the table's columns too. */
  renameAttributes: Map<string, string>;
  /** Its first column holds values of the attribute of the same name. */
  table?: { path: string; read: ReadOptions };
  onlyMatched?: boolean;
  /** By layer, with `*` for the others. */
  filters: Map<string, unknown[]>;
  /** Keeps only the attributes that the table adds. */
  onlyJoined?: boolean;
  keep?: string[];
  drop?: string[];
  compression: "gzip" | "none";
  /** Over those of the inputs. */
  name?: string;
  description?: string;
  attribution?: string;
  tilestats: boolean;
  /** Tiles larger than this are counted in a notice. */
  budget: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}
