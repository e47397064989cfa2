import { once } from "node:events";
import { MAX_ZOOM } from "../../core/features/batch.js";
import { NoCoordinates } from "../../steps/read/table/no-coordinates.js";
import { IsRaster } from "../../steps/read/rasters.js";
import { note } from "../report/output.js";
import type { ServedMap } from "../serve/served-map.js";
import { isUrl } from "../../steps/read/names.js";
import { defineCommand, usageError } from "./command.js";
import { BOUNDARIES_FLAG, boundariesOf, PROJECTION_FLAG, SOURCE_FLAGS, sourceOptionsOf } from "./read-flags.js";
import { zoomRangeOf } from "./tippecanoe/common.js";
import { LAST_ZOOM } from "./tippecanoe/flags.js";
import { wholeGiven, wrongValue } from "./values.js";

/** A unit of its tiles is 15 cm at most. */
const ON_DEMAND_ZOOM = 16;

export const command = defineCommand({
  usage: "TILESET... | SOURCE...",
  description:
    "Shows tilesets in a browser, and serves them as TileJSON and z/x/y tiles. Source files make one map, whose tiles are cut as they are asked for.",
  flags: {
    port: { short: "p", value: "N", help: "The port (default: the first free one from 8080)" },
    host: { value: "ADDRESS", help: "The address to listen on (default 127.0.0.1; 0.0.0.0 opens it to the network)" },
    "allow-host": { value: "NAME", multiple: true, help: "Also answer requests for this host name" },
    cors: { value: "ORIGIN", help: "The one origin whose pages may read the tiles (default: any)" },
    "maximum-zoom": { ...LAST_ZOOM, help: "The last zoom cut from sources (default 16)" },
    ...SOURCE_FLAGS,
    ...BOUNDARIES_FLAG,
    ...PROJECTION_FLAG,
    quiet: { short: "q", help: "Print only the address and errors" },
  },
  examples: [
    ["Look at a tileset", "tilestage serve parcels.pmtiles"],
    ["Look at files without a build", "tilestage serve parcels.shp stops.csv --port 3000"],
  ],
  async run({ flags, given, positionals, signal }) {
    if (positionals.length === 0 && flags.sql === undefined)
      throw usageError("Nothing is named.", "Write tilestage serve FILE.");
    const port = wholeGiven(given, "port", 0, 65_535);
    const { cors = "*" } = flags;
    if (!/^(\*|null|[a-z][\w+.-]*:\/\/[\w.:[\]-]+)$/i.test(cors)) {
      throw wrongValue({ spelling: "--cors", value: cors }, "an origin such as http://localhost:3000");
    }
    const { maxZoom } = zoomRangeOf(given, MAX_ZOOM);
    const { isTileset } = await import("../../steps/archive/open.js");
    const { freeName, serveMap } = await import("../serve/served-map.js");
    const { startServer } = await import("../serve/server.js");

    const maps: ServedMap[] = [];
    try {
      for (const path of positionals.filter(isTileset)) {
        const { openStored } = await import("../serve/stored.js");
        maps.push(await serveMap(freeName(path, maps), () => openStored(path)));
      }
      const sources = positionals.filter((path) => !isTileset(path));
      if (sources.length > 0 || flags.sql !== undefined) {
        const { openOnDemand } = await import("../serve/on-demand.js");
        const options = { ...sourceOptionsOf(flags), boundaries: boundariesOf(flags), signal };
        const projection = flags["map-projection"];
        const build = async () =>
          (await import("../serve/built.js")).openBuilt(sources, { ...options, maxZoom, projection });
        const orBuild = (error: unknown) => {
          // Standard input can be read only once.
          if ((error instanceof NoCoordinates || error instanceof IsRaster) && !sources.includes("-")) return build();
          throw error;
        };
        const open = () =>
          options.boundaries || projection
            ? build()
            : openOnDemand(sources, maxZoom ?? ON_DEMAND_ZOOM, options).catch(orBuild);
        maps.push(
          await serveMap(freeName(sources.length === 1 && !isUrl(sources[0]) ? sources[0] : "sources", maps), open),
        );
      }
      const host = flags.host || "127.0.0.1";
      const allowedHosts = flags["allow-host"] ?? [];
      const server = await startServer(maps, { host, port, cors, allowedHosts });
      process.stdout.write(`${server.url}\n`);
      for (const { name, notices } of flags.quiet ? [] : maps) {
        note([...notices, `TileJSON: ${server.url}${encodeURIComponent(name)}.json`].join("\n"));
      }
      if (!signal.aborted) await once(signal, "abort");
      server.close();
    } finally {
      for (const map of maps) map.close();
    }
  },
});
