// Framework has no public API, so all that we rely on in its modules is declared here, and its version is pinned.
import { existsSync } from "node:fs";
import type { Server } from "node:http";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { explainSystemError, TilestageError } from "../../../core/errors.js";
import { retryAllRenames } from "../../../steps/archive/busy-files.js";
import { pinLibraries } from "./library-pins.js";

export interface FrameworkConfig {
  root: string;
  output: string;
  /** The config's file. */
  watchPath: string;
  paths(): AsyncIterable<string>;
  loaders: {
    findPage(path: string): { path: string } | undefined;
    loadPage(path: string, options: object, effects: BuildEffects): Promise<{ data: { draft?: boolean } }>;
  };
}

export interface BuildEffects {
  prepare(): Promise<void>;
  writeFile(path: string, contents: string | Buffer): Promise<void>;
}

interface Modules {
  config: { readConfig(path?: string): Promise<FrameworkConfig> };
  build: {
    build(options: { config: FrameworkConfig }, effects: BuildEffects): Promise<void>;
    FileBuildEffects: new (output: string, cache: string) => BuildEffects;
  };
  resolvers: {
    getResolvers(
      page: unknown,
      options: object,
    ): Promise<{ globalImports: Set<string>; resolveImport(specifier: string): string }>;
  };
  preview: {
    preview(options: {
      config: string;
      hostname: string;
      port?: number;
      open: boolean;
      verbose: boolean;
    }): Promise<{ server: Server }>;
  };
}

/** The last is for a package whose `.js` files are CommonJS. */
export const FRAMEWORK_CONFIGS = ["observablehq.config.js", "observablehq.config.ts", "observablehq.config.mjs"];

export async function importFramework<Name extends keyof Modules>(name: Name): Promise<Modules[Name]> {
  let path: string;
  try {
    path = createRequire(resolve("package.json")).resolve(`@observablehq/framework/dist/${name}.js`);
  } catch {
    throw new TilestageError("config", {
      problem: "The site needs Observable Framework, which is not installed here.",
      remedy: "Run `npm install`.",
    });
  }
  return import(pathToFileURL(path).href);
}

export function findFrameworkConfig(): string {
  const file = FRAMEWORK_CONFIGS.find((name) => existsSync(name));
  if (file) return file;
  throw new TilestageError("config", {
    problem: `There is no site in this folder: it has no ${FRAMEWORK_CONFIGS[0]}.`,
    remedy: "Run `npx tilestage init` to make one.",
  });
}

/** Reads the site in the working directory, and readies it to be built without a network. */
export async function openSite(): Promise<FrameworkConfig> {
  const file = findFrameworkConfig();
  process.env.OBSERVABLE_TELEMETRY_DISABLE ??= "true";
  // Framework renames each loader's output into its cache, and tries only once.
  retryAllRenames();
  // Framework finds the usual names by itself, and then knows to load TypeScript.
  const configPath = file.endsWith(".mjs") ? resolve(file) : undefined;
  const { readConfig } = await importFramework("config");
  const config = await readConfig(configPath).catch((error) => Promise.reject(explainSiteError(error, file)));
  if (!existsSync(config.root))
    throw new TilestageError("config", {
      file,
      problem: `The pages' folder, ${config.root}, does not exist.`,
      remedy: "Correct `root`, or run `npx tilestage init` to write the pages again.",
    });
  pinLibraries(config.root);
  return config;
}

/** A failed loader has already said why, on standard error. */
export function isLoaderFailure(error: unknown): boolean {
  return error instanceof Error && /^loader (exited|skipped)/.test(error.message);
}

/** What goes wrong in Framework is a fault in the site's own files, or in the network. */
export function explainSiteError(thrown: unknown, file?: string): unknown {
  const error = explainSystemError(thrown);
  if (error instanceof TilestageError || !(error instanceof Error)) return error;
  if (/^(fetch failed|unable to fetch)/.test(error.message))
    return new TilestageError("config", {
      file,
      problem: `A library could not be downloaded (${error.message}).`,
      remedy:
        "`npm:` imports, and built-in names such as `d3` and `html`, need a network. " +
        "To build without one, install the package and import it by its bare name.",
    });
  return new TilestageError("config", { file, problem: error.message });
}

/** Drops Framework's line for every file and request, and its stack traces. Returns the function that undoes it. */
export function quietFramework(onError: (error: Error) => void): () => void {
  const { write } = process.stdout;
  const { error } = console;
  process.stdout.write = () => true;
  console.error = (...parts: unknown[]) => {
    const thrown = parts.find((part) => part instanceof Error);
    if (thrown) onError(thrown);
    else error(...parts);
  };
  return () => {
    process.stdout.write = write;
    console.error = error;
  };
}
