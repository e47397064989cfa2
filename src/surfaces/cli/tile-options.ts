import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Config } from "../../pipeline/options/config.js";
import type { TileOptions } from "../../pipeline/options/tile-options.js";
import { isUrl } from "../../steps/read/names.js";
import { type Invocation, usageError } from "./command.js";
import { hasStandardInput, type Spool, STANDARD_INPUT } from "./inputs.js";
import { rasterOptionsOf } from "./raster-flags.js";
import { boundariesOf, fetchOptionsOf, readOptionsOf, withoutUndefined } from "./read-flags.js";
import type { TILE_FLAGS } from "./tile-flags.js";
import { filtersOf, targetOf } from "./tippecanoe/common.js";
import { droppingOf, settleDropping } from "./tippecanoe/dropping.js";
import { type Input, namedInputs, placeInputs } from "./tippecanoe/named-layers.js";
import { translate } from "./tippecanoe/translate.js";
import { parseShard, wholeGiven } from "./values.js";

type TileInvocation = Invocation<typeof TILE_FLAGS>;

/** What a `tile` command line asks of the library. Every flag is checked before any input is read. */
export async function tileOptionsOf(invocation: TileInvocation, spool: Spool) {
  const { flags, given, positionals, signal } = invocation;
  const { options: translated, notices } = translate(invocation);
  const fromFlags = { ...translated, ...readOptionsOf(flags), ...fetchOptionsOf(flags), ...runOptionsOf(invocation) };
  const dropping = droppingOf(given);
  const filters = filtersOf(given);

  const inputs: Input[] = [...namedInputs(given), ...positionals.map((file) => ({ file }))];
  const isNamed = () => inputs.length > 0 || flags.sql !== undefined;
  if (!isNamed() && flags.config === undefined && (await hasStandardInput(signal))) {
    inputs.push({ file: STANDARD_INPUT });
  }
  if (inputs.filter(({ file }) => file === STANDARD_INPUT).length > 1) {
    throw usageError("Standard input is named twice.", "It can be read only once.");
  }
  if (!isNamed() && flags.layer !== undefined) throw usageError("-l has no input to name.", "Add the files.");
  const { config, configFile, root } = await configOf(flags.config, isNamed());

  const guesses = dropping.rate === "guess" || dropping.base === "guess";
  for (const input of inputs) {
    // The library spools standard input itself, but a guess reads it first.
    if (input.file !== STANDARD_INPUT || guesses) input.file = await spool(input.file);
  }
  const options: TileOptions = { ...config, ...fromFlags, root, configFile };
  const raster = rasterOptionsOf(flags);
  if (raster) options.raster = { ...config.raster, ...raster };
  const dropped = await settleDropping(dropping, options.maxZoom, async () => {
    if (inputs.length === 0) throw usageError("-rg and -Bg guess from the files on the command line.", "Give numbers.");
    const { countFullestTiles } = await import("./tippecanoe/fullest-tiles.js");
    const files = inputs.map(({ file }) => file);
    return countFullestTiles(files, { ...options, signal });
  });
  if (guesses) notices.push(`Chose -r${dropped.dropRate} -B${dropped.baseZoom}.`);

  if (root !== process.cwd()) for (const input of inputs) input.file = absolute(input.file);
  const { input, layers } = await placeInputs(inputs, flags.layer, config.layers);
  for (const [name, filter] of filters) {
    if (name === "*") options.filter = filter;
    else layers.set(name, { ...layers.get(name), filter });
  }
  if (flags.sql !== undefined && input.length < inputs.length)
    throw usageError("--sql does not go with -L.", "Name the layer with -l.");
  options.input = isNamed() ? input : undefined;
  options.layers = Object.fromEntries(layers);
  return { options: withoutUndefined({ ...options, ...dropped, layer: flags.layer }), notices };
}

/** Paths on the command line start from the working directory, wherever the config is. */
function runOptionsOf({ flags, given }: TileInvocation) {
  const shard = parseShard(flags.shard);
  if (shard && (!flags.output || flags["output-to-directory"])) {
    throw usageError("A shard is one file.", "Name it with -o, such as -o 1.shard. Give -e to tilestage merge.");
  }
  if (flags["no-cache"] && flags["cache-dir"]) throw usageError("--no-cache and --cache-dir contradict each other.");
  const target = shard ? { path: flags.output!, format: undefined } : targetOf(flags);
  const [summary, cache, tempDir] = [flags.summary, flags["cache-dir"], flags["temporary-directory"]].map(
    (path) => path && resolve(path),
  );
  return withoutUndefined({
    output: resolve(target.path),
    format: target.format,
    shard,
    summary,
    tempDir,
    strict: flags.strict,
    hexagons: flags.hexagons,
    projection: flags["map-projection"],
    boundaries: boundariesOf(flags),
    cache: flags["no-cache"] ? (false as const) : cache,
    workers: wholeGiven(given, "workers", 1, 256),
  });
}

/** The config that -c names. With no input at all, that of the project in the working directory. */
async function configOf(file: string | undefined, hasInputs: boolean) {
  const here = process.cwd();
  if (file === undefined && hasInputs) return { config: {} as Config, root: here };
  if (file !== undefined && !/\.(json|[cm]?[jt]s)$/i.test(file)) {
    const problem = "-c names a config file here; tippecanoe's -c (--postfilter) is not supported.";
    throw usageError(problem, "Give a .ts, .js or .json file. Its `transform` function can change features.");
  }
  const { loadConfig } = await import("../../pipeline/options/load-config.js");
  const { config, file: configFile } = await loadConfig(here, file);
  if (configFile === undefined && !existsSync("data")) {
    throw usageError("No input is named.", "Name files, pipe features in, or run this in a folder that has data/.");
  }
  return { config, configFile, root: configFile ? dirname(configFile) : here };
}

function absolute(pattern: string): string {
  if (pattern === STANDARD_INPUT || isUrl(pattern)) return pattern;
  return pattern.startsWith("!") && !existsSync(pattern) ? `!${resolve(pattern.slice(1))}` : resolve(pattern);
}
