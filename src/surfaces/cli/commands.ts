import type { Command } from "./command.js";

interface Entry {
  summary: string;
  load: () => Promise<{ command: Command }>;
}

/** Every subcommand, in the order of the help. Each loads only when it is asked for. */
export const COMMANDS: Record<string, Entry> = {
  tile: { summary: "Cut vector files and rasters into a tileset.", load: () => import("./tile.js") },
  stage: {
    summary: "Write whole features into a file for each tile, as pdgstaging does.",
    load: () => import("./stage.js"),
  },
  hex: { summary: "Add features up in H3 cells.", load: () => import("./hex.js") },
  serve: { summary: "Show tilesets or source files in a browser.", load: () => import("./serve.js") },
  join: { summary: "Merge, filter or convert tilesets, or add a table to them.", load: () => import("./join.js") },
  decode: { summary: "Print a tileset's features, or list its tiles.", load: () => import("./decode.js") },
  stats: { summary: "Describe the layers and attributes of a source or tileset.", load: () => import("./stats.js") },
  render: { summary: "Draw a map with its legend as a PNG.", load: () => import("./render.js") },
  merge: { summary: "Assemble the shards of a build.", load: () => import("./merge.js") },
  init: { summary: "Make this folder a map site.", load: () => import("./init.js") },
  dev: { summary: "Preview the site, following changes to the data.", load: () => import("./dev.js") },
  build: { summary: "Build the site in dist/.", load: () => import("./build.js") },
};
