import type { Transform } from "../../steps/prepare/shape/options.js";
import { loadConfig, type LoadedConfig } from "../options/load-config.js";

/** A worker lasts for one build, so it loads each config once. */
const loaded = new Map<string, Promise<LoadedConfig>>();

/** The layer's `transform` in a config file, if it is the function that has this text. */
export async function loadTransform(
  root: string,
  layer: string,
  { configFile, text }: { configFile: string; text: string },
): Promise<Transform | undefined> {
  if (!loaded.has(configFile)) loaded.set(configFile, loadConfig(root, configFile));
  const { config } = await loaded.get(configFile)!;
  const transform = config.layers?.[layer]?.transform ?? config.transform;
  return String(transform) === text ? transform : undefined;
}
