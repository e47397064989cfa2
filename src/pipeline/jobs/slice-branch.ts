import { BlockReader } from "../../steps/store/block-reader.js";
import { withFiles } from "../../steps/store/files.js";
import type { Branch } from "../../steps/tile/plan.js";
import type { Section } from "../../steps/tile/sections.js";
import type { TileSettings } from "../../steps/tile/settings.js";
import { Slicer } from "../../steps/tile/slice.js";
import { type Entry, keep, recall, type Shelf } from "../cache/entry.js";

export interface SliceJob {
  shelf: Shelf;
  /** Of the branch's own features, and of those around it too. Most branches never look around. */
  key: string;
  keyWithAround: string;
  branch: Branch;
  settings: TileSettings;
  probing: boolean;
}

export async function run({
  shelf,
  key,
  keyWithAround,
  branch,
  settings,
  probing,
}: SliceJob): Promise<Entry<Section[]>> {
  const known = recall<Section[]>(shelf, key) ?? recall<Section[]>(shelf, keyWithAround);
  if (known) return known;
  const { sections, lookedAround } = withFiles((files) => {
    const slicer = new Slicer(branch, settings, new BlockReader(files), probing);
    slicer.run();
    return slicer;
  });
  return keep(shelf, lookedAround ? keyWithAround : key, (sink) =>
    Array.from(sections, ([zoom, section]) => section.write(zoom, sink)),
  );
}
