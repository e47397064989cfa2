import { suggest } from "../../../core/suggest.js";
import type { Config, LayerConfig } from "../../../pipeline/options/config.js";
import { type GivenFlag, usageError } from "../command.js";
import { STANDARD_INPUT } from "../inputs.js";
import { objectOf, pairOf } from "../values.js";

/** A file, folder or glob to read, and the layer that it goes to if that is not named after it. */
export interface Input {
  file: string;
  layer?: string;
  description?: string;
}

const KEYS = ["file", "layer", "description", "format"];

/** What -L names, as `name:file` or as JSON. An empty file name is standard input. */
export function namedInputs(given: GivenFlag[]): Input[] {
  return given
    .filter(({ name }) => name === "named-layer")
    .map((flag) => {
      if (flag.value.startsWith("{")) return inputFromJson(flag);
      const [layer, file] = pairOf(flag, "NAME:FILE");
      return { layer, file: file || STANDARD_INPUT };
    });
}

function inputFromJson(flag: GivenFlag): Input {
  const example = '{"file": "roads.json", "layer": "roads"}';
  const json = objectOf(flag, example);
  for (const [key, value] of Object.entries(json)) {
    if (!KEYS.includes(key)) {
      const meant = suggest(key, KEYS);
      const remedy = meant ? `Did you mean "${meant}"?` : `Its keys are ${KEYS.join(", ")}.`;
      throw usageError(`${flag.spelling} has no key "${key}".`, remedy);
    }
    if (typeof value !== "string") throw usageError(`"${key}" in ${flag.spelling} must be text.`);
  }
  // `format` needs no translation, because a file's content decides how it is read.
  const { file, layer, description } = json as Partial<Input>;
  if (file === undefined) throw usageError(`${flag.spelling} names no "file".`, `Write it as ${example}.`);
  return { file: file || STANDARD_INPUT, layer: layer || undefined, description };
}

/** The layers that -L makes, over a config's. With -l, every input goes to that one layer instead. */
export async function placeInputs(
  inputs: Input[],
  oneLayer: string | undefined,
  configured: Config["layers"] = {},
): Promise<{ input: string[]; layers: Map<string, LayerConfig> }> {
  const { layerName } = await import("../../../steps/read/find.js");
  const layers = new Map<string, LayerConfig>(Object.entries(configured));
  const sources = new Map<string, string[]>();
  const input: string[] = [];
  for (const { file, layer, description } of inputs) {
    const name = oneLayer ?? layer ?? layerName({ path: file, label: file, files: [] });
    if (description !== undefined) layers.set(name, { ...layers.get(name), description });
    if (oneLayer !== undefined || (layer === undefined && !sources.has(name))) input.push(file);
    else {
      sources.set(name, [...(sources.get(name) ?? []), file]);
      layers.set(name, { ...layers.get(name), source: sources.get(name) });
    }
  }
  return { input, layers };
}
