import type { GeometryType } from "../../core/geometry/shapes.js";
import type { TileFeature, TileLayer, TileValue } from "../../core/mvt/layer.js";
import { suggest } from "../../core/suggest.js";
import { compileFilter, type Filter } from "../../steps/prepare/shape/filter.js";
import { plainValue } from "../inspect/census.js";
import type { JoinOptions } from "./options.js";
import { JoinTable } from "./table.js";

/** The changes that a join makes to layers and features. */
export class Editor {
  readonly table: JoinTable | undefined;
  private readonly options: JoinOptions;
  private readonly filters: Map<string, Filter>;
  /** The attribute names met before renaming, and after joining. */
  private readonly names = { read: new Set<string>(), joined: new Set<string>() };
  /** By filter that met a feature: whether any passed. */
  private readonly passed = new Map<Filter, boolean>();

  static async open(options: JoinOptions): Promise<Editor> {
    const filters = new Map<string, Filter>();
    for (const [layer, filter] of options.filters)
      filters.set(layer, await compileFilter(filter, `filter of "${layer}"`));
    const table = options.table && (await JoinTable.open(options.table, options.renameAttributes));
    return new Editor(options, filters, table);
  }

  private constructor(options: JoinOptions, filters: Map<string, Filter>, table?: JoinTable) {
    this.options = options;
    this.filters = filters;
    this.table = table;
  }

  /** What a layer is called in the output, unless it is left out. */
  nameOf(layer: string): string | undefined {
    const { renameLayers, keepLayers, dropLayers } = this.options;
    const name = renameLayers.get(layer) ?? layer;
    return (keepLayers?.includes(name) ?? true) && !dropLayers.includes(name) ? name : undefined;
  }

  /** Whether the features of this output layer may change. */
  edits(name: string): boolean {
    const { renameAttributes, onlyJoined, keep, drop } = this.options;
    return Boolean(this.table || this.filterOf(name) || renameAttributes.size > 0 || onlyJoined || keep || drop);
  }

  /** The layer as the output has it. Unless a feature changed, its list of features is the very same. */
  edit(layer: TileLayer, name: string, z: number): TileLayer {
    if (!this.edits(name)) return { ...layer, name };
    const filter = this.filterOf(name);
    const features = layer.features.flatMap((feature) => this.editFeature(feature, filter, z) ?? []);
    const same = features.length === layer.features.length && features.every((kept, i) => kept === layer.features[i]);
    return { ...layer, name, features: same ? layer.features : features };
  }

  /** The options that found nothing to act on. */
  notices(): string[] {
    const { renameAttributes, keep = [], drop = [] } = this.options;
    const renamed = [...renameAttributes.keys()].filter((name) => !this.table?.namesAsRead.includes(name));
    const filters = [...this.filters].filter(([, filter]) => this.passed.has(filter));
    const filtered = filters.flatMap(([, filter]) => filter.attributes);
    return [
      ...(this.table?.notices() ?? []),
      ...absentNotices(renamed, this.names.read),
      ...absentNotices([...new Set([...keep, ...drop, ...filtered])], this.names.joined),
      ...filters
        .filter(([, filter]) => !this.passed.get(filter))
        .map(([layer]) => `No feature passed the filter of "${layer}".`),
    ];
  }

  private filterOf(name: string): Filter | undefined {
    return this.filters.get(name) ?? this.filters.get("*");
  }

  private editFeature(feature: TileFeature, filter: Filter | undefined, z: number): TileFeature | undefined {
    const { renameAttributes, onlyMatched, onlyJoined, keep, drop } = this.options;
    const properties = new Map<string, TileValue>();
    for (const [key, value] of feature.properties) {
      this.names.read.add(key);
      // A renamed attribute takes the place of one that already had the name.
      if (renameAttributes.has(key) || !properties.has(key)) properties.set(renameAttributes.get(key) ?? key, value);
    }
    const hidden = new Set(onlyJoined ? properties.keys() : []);

    const row = this.table?.rowOf(properties.get(this.table.key), feature.id);
    if (row === undefined && onlyMatched) return undefined;
    for (const { name, values } of row === undefined ? [] : this.table!.columns) {
      const value = values[row!];
      if (value === undefined) continue;
      properties.set(name, value);
      hidden.delete(name);
    }

    for (const key of properties.keys()) this.names.joined.add(key);
    if (filter) {
      const plain = Object.fromEntries(Array.from(properties, ([key, value]) => [key, plainValue(value)]));
      const id = feature.id === undefined ? undefined : Number(feature.id);
      const filtered: string[] = [];
      const passes = filter.test({ type: feature.type as GeometryType, id, properties: plain }, z, filtered);
      this.passed.set(filter, passes || !!this.passed.get(filter));
      if (!passes) return undefined;
      for (const key of filtered) hidden.add(key);
    }

    let same = true;
    for (const [key, value] of properties) {
      if (hidden.has(key) || drop?.includes(key) || keep?.includes(key) === false) properties.delete(key);
      else same &&= Object.is(value, feature.properties.get(key));
    }
    return same && properties.size === feature.properties.size ? feature : { ...feature, properties };
  }
}

function absentNotices(names: string[], present: Set<string>): string[] {
  return names
    .filter((name) => !present.has(name))
    .map((name) => {
      const meant = suggest(name, present);
      return `No feature has the attribute "${name}".${meant ? ` Did you mean "${meant}"?` : ""}`;
    });
}
