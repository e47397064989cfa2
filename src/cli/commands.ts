import type { Command } from "./command.js";

interface Entry {
  summary: string;
  load: () => Promise<{ command: Command }>;
}

/** Every subcommand, in the order of the help. Each loads only when it is asked for. */
export const COMMANDS: Record<string, Entry> = {
  init: { summary: "Make this folder a map site.", load: () => import("./init.js") },
  dev: { summary: "Preview the site, following changes to the data.", load: () => import("./dev.js") },
  build: { summary: "Build the site in dist/.", load: () => import("./build.js") },
};
