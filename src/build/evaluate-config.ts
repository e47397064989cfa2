import { createJiti } from "jiti";
import { TilestageError } from "../errors.js";
import { defineConfig } from "./options/config.js";

/** Runs a config module, and gives its default export. */
export async function evaluateConfig(path: string, labelOf: (path: string) => string) {
  const jiti = createJiti(path, { moduleCache: false, virtualModules: { tilestage: { defineConfig } } });
  try {
    return { value: await jiti.import(path, { default: true }), dependencies: [path] };
  } catch (error) {
    throw new TilestageError("config", { file: labelOf(path), problem: (error as Error).message });
  }
}
