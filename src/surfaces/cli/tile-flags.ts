import type { Flags } from "./command.js";
import { RASTER_FLAGS } from "./raster-flags.js";
import { BOUNDARIES_FLAG, PROJECTION_FLAG, READ_FLAGS } from "./read-flags.js";
import { TARGET_FLAGS, TIPPECANOE_FLAGS } from "./tippecanoe/flags.js";
import { REFUSED_TIPPECANOE_FLAGS } from "./tippecanoe/refused.js";

export const TILE_FLAGS = {
  ...TARGET_FLAGS,
  config: {
    short: "c",
    value: "FILE",
    help: "Take layers and options from a config file. Flags go over its top level",
  },
  summary: { value: "FILE", help: "Also write the summary as JSON" },
  quiet: { short: "q", help: "Print nothing but errors" },
  ...BOUNDARIES_FLAG,
  ...PROJECTION_FLAG,
  hexagons: { help: "Show each layer as H3 cells while it is seen from afar" },
  strict: { help: "Fail if any row would be skipped" },
  workers: { value: "N", help: "Worker threads (default: one per core)" },
  "cache-dir": { value: "FOLDER", help: "Where work is kept for the next build (default .tilestage/cache)" },
  "no-cache": { help: "Keep nothing, and reuse nothing" },
  shard: { value: "I/N", help: "Do share I of N, and write it to -o for tilestage merge" },
  ...RASTER_FLAGS,
  ...TIPPECANOE_FLAGS,
  ...READ_FLAGS,
  ...REFUSED_TIPPECANOE_FLAGS,
} as const satisfies Flags;
