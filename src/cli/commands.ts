import type { Command } from "./command.js";

interface Entry {
  summary: string;
  load: () => Promise<{ command: Command }>;
}

/** Every subcommand, in the order of the help. Each loads only when it is asked for. */
export const COMMANDS: Record<string, Entry> = {};
