import type { Config } from "../../../pipeline/options/config.js";
import { loadConfig } from "../../../pipeline/options/load-config.js";

export { followData } from "./follow-data.js";
export { type LoaderOptions, writeTiles } from "./write-tiles.js";

/** The project's `tilestage.config`, checked; `{}` if it has none. */
export async function readConfig(): Promise<Config> {
  return (await loadConfig(process.cwd())).config;
}
