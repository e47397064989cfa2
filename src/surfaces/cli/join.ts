import { MAX_ZOOM } from "../../core/features/batch.js";
import { formatBytes, plural } from "../../core/figures.js";
import { note } from "../report/output.js";
import { withProgress } from "../report/progress.js";
import { defineCommand, type GivenFlag, usageError } from "./command.js";
import { READ_FLAGS, readOptionsOf } from "./read-flags.js";
import { attributesOf, filtersOf, readText, targetOf, zoomRangeOf } from "./tippecanoe/common.js";
import { COMMON_FLAGS, FIRST_ZOOM, LAST_ZOOM, TARGET_FLAGS } from "./tippecanoe/flags.js";
import { REFUSED_TILE_JOIN_FLAGS } from "./tippecanoe/refused.js";
import { lastGiven, numberOf, pairOf } from "./values.js";

const USUAL_BUFFER = 5;
const USUAL_BUDGET = 500_000;

export const command = defineCommand({
  usage: "TILESET... -o OUTPUT",
  description:
    "Merges tilesets, adds a table's columns to their features, filters them, or converts between PMTiles, MBTiles and tile folders. It takes the flags of tile-join.",
  letterGroups: { p: "prevent" },
  flags: {
    ...TARGET_FLAGS,
    "read-from": { short: "r", value: "FILE", help: "Also read the tilesets that this file lists, one a line" },
    "maximum-zoom": { ...LAST_ZOOM, help: "The last zoom" },
    "minimum-zoom": { ...FIRST_ZOOM, help: "The first zoom" },
    overzoom: { short: "O", help: "Carry each input on to -z, or to the deepest input's last zoom" },
    buffer: { short: "b", value: "PIXELS", help: "The margin round overzoomed tiles, in 256ths (default 5)" },
    layer: { short: "l", value: "NAME", multiple: true, help: "Keep only the layers named so" },
    "exclude-layer": { short: "L", value: "NAME", multiple: true, help: "Leave out this layer" },
    "rename-layer": { short: "R", value: "OLD:NEW", multiple: true, help: "Rename a layer. Other flags use NEW" },
    "rename-attribute": { value: "OLD:NEW", multiple: true, help: "Rename an attribute or a column, likewise" },
    csv: {
      short: "c",
      value: "FILE",
      help: "Add the columns of a CSV, JSON or xlsx table, whose first column is the key",
    },
    "if-matched": { short: "i", help: "Keep only the features that have a row in the table" },
    "exclude-all-tile-attributes": { help: "Keep only the attributes that the table adds" },
    encoding: READ_FLAGS.encoding,
    separator: READ_FLAGS.separator,
    decimal: READ_FLAGS.decimal,
    ...COMMON_FLAGS,
    "no-tile-stats": { short: "pg", help: "Leave tilestats out of the metadata" },
    "no-tile-size-limit": { short: "pk", help: "Do not mention large tiles. They are kept in any case" },
    "empty-csv-columns-are-null": { short: "pe" },
    quiet: { short: "q", help: "Print nothing but errors" },
    ...REFUSED_TILE_JOIN_FLAGS,
  },
  examples: [
    [
      "Merge two tilesets that end at different zooms",
      "tilestage join roads.pmtiles parks.mbtiles --overzoom -o city.pmtiles",
    ],
    [
      "Add a table's columns, and keep the features that it names",
      "tilestage join counties.pmtiles -c votes.csv -i -o votes.pmtiles",
    ],
    ["Convert", "tilestage join old.mbtiles -o new.pmtiles"],
  ],
  async run({ flags, given, positionals, signal }) {
    const listed = flags["read-from"] ? readText(flags["read-from"]).split(/\r?\n/).filter(Boolean) : [];
    const inputs = [...positionals, ...listed];
    if (inputs.length === 0) throw usageError("No tileset is named.", "Write tilestage join TILESET... -o OUTPUT.");
    const tables = given.filter(({ name }) => name === "csv");
    if (tables.length > 1) throw usageError("-c names more than one table.", "Run one join for each.");
    if (flags["if-matched"] && !flags.csv) throw usageError("-i (--if-matched) needs a table.", "Name one with -c.");
    const buffer = lastGiven(given, "buffer");
    const options = {
      inputs,
      target: targetOf(flags),
      ...zoomRangeOf(given, MAX_ZOOM),
      overzoom: flags.overzoom,
      buffer: buffer ? numberOf(buffer, 0, 127) : USUAL_BUFFER,
      renameLayers: renamesOf(given, "rename-layer"),
      keepLayers: flags.layer,
      dropLayers: flags["exclude-layer"] ?? [],
      renameAttributes: renamesOf(given, "rename-attribute"),
      table: flags.csv === undefined ? undefined : { path: flags.csv, read: readOptionsOf(flags) },
      onlyMatched: flags["if-matched"],
      filters: filtersOf(given),
      onlyJoined: flags["exclude-all-tile-attributes"],
      ...attributesOf(flags),
      compression: flags["no-tile-compression"] ? ("none" as const) : ("gzip" as const),
      name: flags.name,
      description: flags.description,
      attribution: flags.attribution,
      tilestats: !flags["no-tile-stats"],
      budget: flags["no-tile-size-limit"] ? Infinity : USUAL_BUDGET,
    };
    const { join } = await import("../../pipeline/join/join.js");
    const { tiles, bytes, notices } = await withProgress(
      (onProgress) => join({ ...options, signal, onProgress }),
      flags,
    );
    if (flags.quiet) return;
    note([`Wrote ${options.target.path}: ${plural(tiles, "tile")}, ${formatBytes(bytes)}.`, ...notices].join("\n"));
  },
});

function renamesOf(given: GivenFlag[], name: string): Map<string, string> {
  const renames = given.filter((flag) => flag.name === name);
  return new Map(renames.map((flag) => pairOf(flag, "OLD:NEW", flag.value.endsWith(":") ? -1 : undefined)));
}
