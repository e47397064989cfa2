import type { Tileset } from "../../steps/archive/reader.js";
import { note, printAll } from "../report/output.js";
import { defineCommand, usageError } from "./command.js";
import { SOURCE_FLAGS, sourceOptionsOf } from "./read-flags.js";

export const command = defineCommand({
  usage: "SOURCE... | TILESET",
  description:
    "Prints the layers and attributes of source files, or of one tileset, as the tilestats JSON of mapbox-geostats. A tileset's own tilestats are printed if it has them.",
  flags: {
    scan: { help: "Count from a tileset's tiles even if it has tilestats" },
    ...SOURCE_FLAGS,
    quiet: { short: "q", help: "Print no notices" },
  },
  examples: [
    ["What a file holds", "tilestage stats parcels.gpkg"],
    ["The attributes of a tileset", "tilestage stats parcels.pmtiles | jq '.layers[].attributes[].attribute'"],
  ],
  async run({ flags, positionals, signal }) {
    if (positionals.length === 0 && flags.sql === undefined)
      throw usageError("Nothing is named.", "Write tilestage stats FILE, or - for standard input.");
    const { isTileset, openTileset } = await import("../../steps/archive/open.js");
    const { tilestats } = await import("../../steps/summarize/metadata.js");
    let stats: unknown;
    if (positionals.some(isTileset)) {
      if (positionals.length > 1) throw usageError("A tileset must be named alone.", "Run the command once for each.");
      const tileset = await openTileset(positionals[0]);
      try {
        const { scanLayers } = await import("../../pipeline/inspect/inspect.js");
        stats = (!flags.scan && ownStats(tileset)) || tilestats(await scanLayers(tileset, signal));
      } finally {
        tileset.close();
      }
    } else {
      const { surveySources } = await import("../../pipeline/inspect/read-sources.js");
      const { layers, notices } = await surveySources(positionals, { ...sourceOptionsOf(flags), signal });
      stats = tilestats(layers.map((layer) => ({ name: layer.name, ...layer.stats.summarize() })));
      if (!flags.quiet) notices.forEach(note);
    }
    await printAll([`${JSON.stringify(stats, null, 2)}\n`], signal);
  },
});

function ownStats({ metadata }: Tileset): unknown {
  return Array.isArray((metadata.tilestats as { layers?: unknown } | null)?.layers) && metadata.tilestats;
}
