import { createRequire } from "node:module";
import { resolve } from "node:path";
import { createJiti, type ModuleCache } from "jiti";
import { TilestageError } from "../../core/errors.js";
import { defineConfig } from "./config.js";

const isLocal = (path: string) => !/[\\/]node_modules[\\/]/.test(path);

/**
 * Runs a config module afresh, and gives its default export and the local files that it loaded. Node never forgets
 * an ES module, so jiti compiles the local ones to CommonJS, which it does only when it loads them synchronously.
 */
export async function evaluateConfig(path: string, source: string, labelOf: (path: string) => string) {
  // `defineConfig` is at hand even where tilestage is not installed beside the config, as under npx.
  const jiti = createJiti(path, {
    moduleCache: false,
    fsCache: false,
    virtualModules: { tilestage: { defineConfig } },
  });
  const compiled: ModuleCache = {};
  const required = createRequire(path).cache;
  const requiredBefore = new Set(Object.keys(required));
  const newlyRequired = () => Object.keys(required).filter((file) => !requiredBefore.has(file) && isLocal(file));
  const localFiles = () => [
    ...new Set([path, ...Object.keys(compiled).filter(isLocal), ...newlyRequired()].map((file) => resolve(file))),
  ];
  const evaluate = (code: string, async: boolean) =>
    jiti.evalModule(code, { filename: path, cache: compiled, forceTranspile: true, async });

  async function load(): Promise<unknown> {
    try {
      return evaluate(source, false);
    } catch (error) {
      if (!(error instanceof SyntaxError && /\bawait\b/.test(source))) throw error;
      // Top-level await needs the asynchronous way, which finds the local imports already compiled.
      const imports = source.matchAll(/^\s*(?:import|export|\})[^"'\n]*from\s*(["']\.\.?\/[^"']+["'])/gm);
      evaluate(
        Array.from(imports, ([line, specifier]) => (/import type/.test(line) ? "" : `require(${specifier});`)).join(""),
        false,
      );
      return evaluate(source, true);
    }
  }

  try {
    const exports = Object(await load());
    const isCommonJs = !Object.hasOwn(exports, "__esModule") && source.includes("module.exports");
    if (!isCommonJs && !Object.hasOwn(exports, "default"))
      throw new TilestageError("config", {
        file: labelOf(path),
        problem: "The config file has no default export.",
        remedy: "End it with `export default defineConfig({ ... })`.",
      });
    return { value: await (isCommonJs ? { ...exports } : exports.default), dependencies: localFiles() };
  } catch (error) {
    throw error instanceof TilestageError ? error : explain(error, localFiles(), labelOf);
  } finally {
    for (const file of newlyRequired()) delete required[file];
  }
}

/** Words an error from the config's code, at the first place in the user's files that it names. */
function explain(error: unknown, files: string[], labelOf: (path: string) => string): TilestageError {
  const { message = String(error), stack = "", code } = (error ?? {}) as NodeJS.ErrnoException;
  const [cause] = message.split("\n");
  const sentence = cause.trim().replace(/\.?$/, ".");
  const [, syntaxFile, line, column] = /^ ?(.+):(\d+):(\d+)$/m.exec(message.slice(cause.length)) ?? [];
  if (/^(ParseError|\w+_ERROR)/.test(cause) && syntaxFile)
    return new TilestageError("config", {
      file: labelOf(syntaxFile),
      place: `line ${line}, column ${Number(column) + 1}`,
      problem: `There is a syntax error: ${sentence.replace(/^\w+: /, "").trim()}`,
    });
  const frames = [...stack.matchAll(/^\s+at (?:.*? \()?(.+):(\d+):\d+\)?$/gm)];
  const [, file = files[0], frameLine] = frames.find(([, path]) => files.includes(resolve(path))) ?? [];
  return new TilestageError("config", {
    file: labelOf(resolve(file)),
    place: frameLine && `line ${frameLine}`,
    problem: `The config could not be run: ${sentence}`,
    remedy: code?.includes("MODULE_NOT_FOUND") ? "Check the import's path, or install the package." : undefined,
  });
}
