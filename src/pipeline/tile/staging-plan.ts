import { dirname, resolve } from "node:path";
import { builtInSet } from "../../core/grid/tile-matrix-sets/built-in.js";
import { layerOptions, readOptions } from "../options/layer-options.js";
import type { LayerStaging, StageConfig } from "../options/staging.js";
import type { TileOptions } from "../options/tile-options.js";
import { DEFAULT_MAX_FILES, loadStageConfig, toSettings } from "../stage/config.js";
import {
  findInputs,
  footprintFolder,
  footprintNotices,
  inputFolder,
  pathBelow,
  sourcesAt,
  toStagingSources,
} from "../stage/sources.js";
import type { FoundSources, LayerSources } from "./layers.js";

/** Gives staged layers their plans and their configs' sources, which then make no layers of their own. */
export async function planStagedLayers(found: FoundSources, options: TileOptions, root: string): Promise<FoundSources> {
  let layers = found.layers;
  const notices = [...found.notices];
  for (const [name, { staging, source }] of Object.entries(options.layers ?? {})) {
    if (staging === undefined) continue;
    const given: LayerStaging = typeof staging === "string" ? { config: staging } : staging;
    const { config: file, duplicates, properties, downloads, ...keys } = given;
    const loaded = loadStageConfig(file ?? {}, root);
    const set = Object.entries(keys).filter(([, value]) => value !== undefined);
    const config: StageConfig = { ...loaded.config, ...Object.fromEntries(set) };
    const settings = await toSettings({ config, file: file ?? `layers.${name}.staging`, notices: [] }, root);
    const {
      crs,
      strict: _strict,
      ...read
    } = readOptions(layerOptions(options, name)) as { crs?: string; strict?: boolean };
    settings.inputCrs ??= crs;
    settings.read = read;

    const hasFolder = file !== undefined || config.dir_input !== undefined;
    const earlier = layers.find((layer) => layer.name === name);
    const supplies = hasFolder && source === undefined && (!earlier || options.input === undefined);
    const own = supplies
      ? await sourcesAt(await findInputs(config, root, [], loaded.file, true), root)
      : earlier?.sources;
    if (!own) {
      notices.push(`The layer "${name}" was not staged: it needs a \`source\`, or a file or folder of its name.`);
      continue;
    }
    const folder = hasFolder ? inputFolder(config, root) : folderOf(own, resolve(root, options.data ?? "data", name));
    const sources = await toStagingSources(own, folder, config, root);
    const inputs = [
      ...(config.tms_id && !builtInSet(config.tms_id) ? [resolve(root, config.tms_id)] : []),
      ...sources.flatMap((each) => each.footprint?.files ?? []),
    ];
    const plan = {
      settings,
      sources,
      duplicates,
      properties,
      downloads,
      inputs,
      maxFiles: config.max_files ?? DEFAULT_MAX_FILES,
    };
    const staged: LayerSources = { name, sources, splits: false, staging: plan };

    const claimed = new Set([...inputs, ...(supplies ? sources.map(({ path }) => path) : [])]);
    const folders = [resolve(root, config.dir_staged ?? "staged")];
    if (settings.method?.name === "footprints" || file) folders.push(footprintFolder(config, root));
    const isFree = ({ path }: { path: string }) =>
      !claimed.has(path) && !folders.some((above) => pathBelow(above, path));
    const isNamed = (layer: LayerSources) => layer.staging || layerOptions(options, layer.name).source !== undefined;
    layers = (earlier ? layers : [...layers, staged])
      .map((layer) =>
        layer.name === name ? staged : isNamed(layer) ? layer : { ...layer, sources: layer.sources.filter(isFree) },
      )
      .filter((layer) => layer.sources.length > 0);
    notices.push(...loaded.notices, ...footprintNotices(sources));
    const { keep, drop, filter, transform } = layerOptions(options, name);
    if (downloads && (keep || drop || filter || transform)) {
      notices.push(
        `The downloads of the layer "${name}" hold its sources whole, with what its options keep off the map.`,
      );
    }
  }
  return { ...found, layers, notices };
}

/** The folder from which sources are named: the layer's own, or else the deepest that holds them all. */
function folderOf(sources: { path: string }[], own: string): string {
  const holdsAll = (folder: string) => sources.every(({ path }) => pathBelow(folder, path));
  let folder = holdsAll(own) ? own : dirname(sources[0].path);
  while (!holdsAll(folder) && dirname(folder) !== folder) folder = dirname(folder);
  return folder;
}
