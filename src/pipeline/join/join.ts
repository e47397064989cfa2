import { TilestageError } from "../../core/errors.js";
import { projectionIn } from "../../core/projection/types.js";
import { suggest } from "../../core/suggest.js";
import { toBatches } from "../../steps/archive/batches.js";
import { openTileset } from "../../steps/archive/open.js";
import type { TileRun, Tileset } from "../../steps/archive/reader.js";
import { writeTileset } from "../../steps/archive/write.js";
import { strayNotices } from "../inspect/inspect.js";
import { alignRuns } from "./align.js";
import { combine } from "./combine.js";
import { Catalog } from "./describe.js";
import { Editor } from "./edit.js";
import type { JoinOptions } from "./options.js";
import { type LayersRun, overzoom } from "./overzoom.js";

export interface JoinResult {
  tiles: number;
  bytes: number;
  notices: string[];
}

/** Writes one tileset from several, tile by tile. */
export async function join(options: JoinOptions): Promise<JoinResult> {
  const editor = await Editor.open(options);
  const inputs: Tileset[] = [];
  const closeInputs = () => inputs.splice(0).forEach((input) => input.close());
  try {
    for (const path of options.inputs) inputs.push(await openTileset(path));
    checkProjections(inputs);
    const [minZoom, maxZoom] = zoomsOf(inputs, options);
    const catalog = new Catalog([...inputs], editor, options);
    const trusted = inputs.map((input) => catalog.trusts(input));
    const context = { inputs, trusted, editor, catalog, compression: options.compression };
    const notices = shallowNotices(inputs, maxZoom, options);
    let tiles = 0;
    let large = 0;

    function* runs(): Iterable<TileRun> {
      for (let z = minZoom; z <= maxZoom; z++) {
        options.onProgress?.({ phase: "tile", done: z - minZoom, total: maxZoom - minZoom + 1 });
        const streams = inputs.map((input): Iterable<TileRun | LayersRun> => {
          if (z <= input.maxZoom) return input.tilesAt(z);
          return options.overzoom ? overzoom(input, z, options.buffer) : [];
        });
        for (const stretch of alignRuns(streams)) {
          const bytes = combine(stretch, context);
          if (bytes.length > 0) tiles += stretch.runLength;
          if (bytes.length > options.budget) large += stretch.runLength;
          yield { tileId: stretch.tileId, runLength: stretch.runLength, bytes };
        }
      }
    }

    const describe = () => {
      const info = catalog.describe(minZoom, maxZoom);
      notices.push(...inputs.flatMap(strayNotices));
      // The output may be one of the inputs, and Windows does not replace a file that is open.
      closeInputs();
      return info;
    };
    const { bytes } = await writeTileset(options.target, toBatches(runs()), describe, options);
    notices.push(...unknownLayerNotices(catalog.inputLayers, options), ...editor.notices());
    if (large > 0)
      notices.push(`Tiles of more than ${options.budget} bytes, which are slow to draw: ${large}. All were kept.`);
    return { tiles, bytes, notices };
  } finally {
    closeInputs();
  }
}

function checkProjections([first, ...others]: Tileset[]): void {
  const layoutOf = ({ metadata }: Tileset) => JSON.stringify({ ...projectionIn(metadata), name: "" });
  const titleOf = ({ metadata }: Tileset) => projectionIn(metadata)?.title ?? "Web Mercator";
  const odd = others.find((other) => layoutOf(other) !== layoutOf(first));
  if (!odd) return;
  throw new TilestageError("input", {
    file: odd.label,
    problem: `Its projection is ${titleOf(odd)}, and that of ${first.label} is ${titleOf(first)}.`,
    remedy: "Tile both with the same --map-projection.",
  });
}

function zoomsOf(inputs: Tileset[], { minZoom = 0, maxZoom, overzoom: deepen }: JoinOptions): [number, number] {
  const first = Math.min(...inputs.map((input) => input.minZoom));
  const last = Math.max(...inputs.map((input) => input.maxZoom));
  const zooms: [number, number] = [
    Math.max(first, minZoom),
    deepen ? (maxZoom ?? last) : Math.min(maxZoom ?? last, last),
  ];
  if (zooms[0] <= zooms[1]) return zooms;
  throw new TilestageError("config", {
    problem: `The inputs have zooms ${first} to ${last}, and -Z and -z leave none of them.`,
    remedy: "To make deeper zooms, give --overzoom and -z.",
  });
}

function shallowNotices(inputs: Tileset[], maxZoom: number, options: JoinOptions): string[] {
  // Inputs that each bring their own zooms are meant to take over from one another.
  const shallow = inputs.filter(
    (input) => input.maxZoom < maxZoom && !inputs.some((other) => other.minZoom === input.maxZoom + 1),
  );
  if (options.overzoom || shallow.length === 0) return [];
  const [{ label, maxZoom: last }] = shallow;
  return [`${label} ends at zoom ${last}, so its features vanish at deeper zooms. --overzoom carries them on.`];
}

function unknownLayerNotices(found: Set<string>, { renameLayers, keepLayers = [], dropLayers, filters }: JoinOptions) {
  const renamed = Array.from(found, (name) => renameLayers.get(name) ?? name);
  const named = [...keepLayers, ...dropLayers, ...[...filters.keys()].filter((name) => name !== "*")];
  const unknown = [
    ...[...renameLayers.keys()].filter((name) => !found.has(name)),
    ...named.filter((name) => !renamed.includes(name)),
  ];
  return unknown.map((name) => {
    const meant = suggest(
      name,
      renamed.filter((known) => known !== name),
    );
    return `There is no layer "${name}". ${meant ? `Did you mean "${meant}"?` : `The layers are ${renamed.join(", ")}.`}`;
  });
}
