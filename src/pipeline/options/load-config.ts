import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { relative, resolve } from "node:path";
import { TilestageError } from "../../core/errors.js";
import type { Config } from "./config.js";
import { parseConfig } from "./parse.js";

export interface LoadedConfig {
  config: Config;
  /** Absolute. Absent when there is no config file. */
  file?: string;
  /** Absolute paths of the file and the local files that it imports. */
  dependencies: string[];
}

export const CONFIG_NAMES = ["ts", "mts", "js", "mjs", "json"].map((extension) => `tilestage.config.${extension}`);

/** Loads the named config file, or the one in `root` if there is one. Each call reads the files afresh. */
export async function loadConfig(root: string, file?: string): Promise<LoadedConfig> {
  const path = file === undefined ? findConfig(root) : resolve(root, file);
  if (path === undefined) return { config: {}, dependencies: [] };
  const labelOf = (absolute: string) => relative(root, absolute).replaceAll("\\", "/");
  const label = labelOf(path);
  const text = await readFile(path, "utf8").catch(({ code }) => {
    const problem = code === "ENOENT" ? "There is no such config file." : `The config file cannot be read (${code}).`;
    throw new TilestageError("config", { file: label, problem, remedy: "Check the path." });
  });
  if (/\.json$/i.test(path))
    return { config: parseConfig(parseJson(text, label), label), file: path, dependencies: [path] };
  const { evaluateConfig } = await import("./evaluate-config.js");
  const { value, dependencies } = await evaluateConfig(path, text, labelOf);
  return { config: parseConfig(value, label), file: path, dependencies };
}

function findConfig(root: string): string | undefined {
  const names = CONFIG_NAMES.filter((name) => existsSync(resolve(root, name)));
  if (names.length > 1)
    throw new TilestageError("config", {
      problem: `There are several config files: ${names.join(", ")}.`,
      remedy: "Keep one.",
    });
  return names[0] && resolve(root, names[0]);
}

/** Parses a JSON file of options. A syntax error gives its line and column. */
export function parseJson(source: string, file: string): unknown {
  const text = source.replace(/^\uFEFF/, "");
  try {
    return JSON.parse(text);
  } catch {
    const at = firstFault(text);
    const lines = text.slice(0, at).split("\n");
    throw new TilestageError("config", {
      file,
      place: `line ${lines.length}, column ${lines.at(-1)!.length + 1}`,
      problem:
        at < text.length
          ? `This is not valid JSON: ${JSON.stringify(text[at])} is not expected here.`
          : "The JSON ends too early.",
      remedy: "JSON needs double quotes, and allows no comments and no comma after the last item.",
    });
  }
}

/** The length of the longest start of the text that could go on to be JSON. V8 gives no position for some faults. */
function firstFault(text: string): number {
  let [good, bad] = [0, text.length + 1];
  while (bad - good > 1) {
    const length = (good + bad) >> 1;
    try {
      JSON.parse(text.slice(0, length));
      good = length;
    } catch (error) {
      const { message } = error as Error;
      if (message.startsWith("Unexpected end") || Number(/at position (\d+)/.exec(message)?.[1]) >= length)
        good = length;
      else bad = length;
    }
  }
  return good;
}
