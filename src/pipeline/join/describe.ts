import { emptyBounds, extendBounds } from "../../core/geometry/planar/bounds.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { projectionIn } from "../../core/projection/types.js";
import { VERSION } from "../../core/version.js";
import { asObject } from "../../steps/archive/metadata.js";
import type { Tileset } from "../../steps/archive/reader.js";
import type { TilesetInfo } from "../../steps/archive/tileset.js";
import { tilestats, vectorLayers } from "../../steps/summarize/metadata.js";
import { Census } from "../inspect/census.js";
import { boundsOf, statedLayers } from "../inspect/inspect.js";
import type { Editor } from "./edit.js";
import type { JoinOptions } from "./options.js";

type Entry = Record<string, unknown>;

/** A layer as one input's metadata has it. */
interface Stated {
  input: Tileset;
  layer: Entry;
  stats: Entry | undefined;
}

/** The output's metadata. A layer that comes unchanged from one input keeps its own; the others are counted anew. */
export class Catalog {
  private readonly inputs: Tileset[];
  private readonly editor: Editor;
  private readonly options: JoinOptions;
  /** By name in the output. */
  private readonly stated = new Map<string, Stated[]>();
  private readonly censuses = new Map<string, Census>();
  /** Whether an input does not list its layers, and so may add to any of the others'. */
  private readonly unlisted: boolean;
  /** Names in the inputs, before any change. */
  readonly inputLayers = new Set<string>();

  constructor(inputs: Tileset[], editor: Editor, options: JoinOptions) {
    this.inputs = inputs;
    this.editor = editor;
    this.options = options;
    this.unlisted = inputs.some(({ metadata }) => statedLayers(metadata.vector_layers, "id").size === 0);
    for (const input of inputs) {
      const stats = statedLayers(asObject(input.metadata.tilestats).layers, "layer");
      for (const [id, layer] of statedLayers(input.metadata.vector_layers, "id")) {
        this.inputLayers.add(id);
        const name = editor.nameOf(id);
        if (name === undefined) continue;
        this.stated.set(name, [...(this.stated.get(name) ?? []), { input, layer, stats: stats.get(id) }]);
      }
    }
  }

  /** Whether the inputs' metadata is still true of this output layer. */
  knows(name: string): boolean {
    const stated = this.stated.get(name);
    if (this.unlisted || stated?.length !== 1 || this.editor.edits(name)) return false;
    return !this.options.tilestats || stated[0].stats !== undefined;
  }

  /** Whether this input's tiles can be copied without looking inside them. */
  trusts(input: Tileset): boolean {
    const { renameLayers, keepLayers, dropLayers } = this.options;
    if (this.unlisted || renameLayers.size > 0 || keepLayers || dropLayers.length > 0) return false;
    return [...statedLayers(input.metadata.vector_layers, "id").keys()].every((name) => this.knows(name));
  }

  censusOf(name: string): Census {
    if (!this.censuses.has(name)) this.censuses.set(name, new Census());
    return this.censuses.get(name)!;
  }

  describe(minZoom: number, maxZoom: number): TilesetInfo {
    const { inputs, options } = this;
    const names = new Set([...this.stated.keys(), ...this.censuses.keys()]);
    const layers = [...names].flatMap((name) => this.describeLayer(name, minZoom, maxZoom) ?? []);
    const texts = (key: string) =>
      [...new Set(inputs.map(({ metadata }) => metadata[key]))].filter((text) => text && typeof text === "string");
    const bounds = boundsOfAll(inputs);
    const middle = [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2, minZoom] as TilesetInfo["center"];
    const metadata = {
      // Keys that mean nothing to us, such as a licence, are true of a single input alone.
      ...(inputs.length === 1 && inputs[0].metadata),
      name: options.name ?? (texts("name").join(" + ") || undefined),
      description: options.description ?? texts("description")[0],
      attribution: options.attribution ?? (texts("attribution").join(", ") || undefined),
      ...(projectionIn(inputs[0].metadata) && { projection: inputs[0].metadata.projection }),
      generator: `tilestage ${VERSION}`,
      vector_layers: layers.map(({ layer }) => layer),
      tilestats: options.tilestats
        ? { layerCount: layers.length, layers: layers.map(({ stats }) => stats) }
        : undefined,
    };
    return { minZoom, maxZoom, bounds, center: inputs[0].center ?? middle, compression: options.compression, metadata };
  }

  private describeLayer(name: string, first: number, last: number): { layer: unknown; stats: unknown } | undefined {
    const stated = this.stated.get(name) ?? [];
    if (this.knows(name)) {
      const [{ input, layer, stats }] = stated;
      const zoom = (value: unknown, otherwise: number) => (typeof value === "number" ? value : otherwise);
      const deepest = Math.min(zoom(layer.maxzoom, input.maxZoom), input.maxZoom);
      const minzoom = Math.max(first, zoom(layer.minzoom, input.minZoom));
      const maxzoom = this.options.overzoom && deepest === input.maxZoom ? last : Math.min(last, deepest);
      if (minzoom > maxzoom) return undefined;
      return {
        layer: { ...layer, id: name, minzoom, maxzoom, fields: layer.fields ?? {} },
        stats: { ...stats, layer: name },
      };
    }
    const facts = this.censuses.get(name)?.finish(name);
    if (!facts) return undefined;
    const description = stated.map(({ layer }) => layer.description).find(Boolean) ?? "";
    return { layer: { ...vectorLayers([facts])[0], description }, stats: tilestats([facts]).layers[0] };
  }
}

/** Some clients refuse bounds that are a point or a line, as other tools state them for a single feature. */
function boundsOfAll(inputs: Tileset[]): Bounds {
  const box = emptyBounds();
  for (const input of inputs) extendBounds(box, boundsOf(input));
  const [west, south, east, north] = box;
  const margin = west < east && south < north ? 0 : 1e-6;
  return [
    Math.max(-180, west - margin),
    Math.max(-90, south - margin),
    Math.min(180, east + margin),
    Math.min(90, north + margin),
  ];
}
