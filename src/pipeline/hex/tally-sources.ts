// Reads sources or staged tiles on the workers, so that each feature is counted once.
import { join, relative, resolve, sep } from "node:path";
import { naming } from "../../core/errors.js";
import { sum } from "../../core/figures.js";
import { addUp, listRows } from "../../core/summary/ledger.js";
import type { CopyRules } from "../../steps/hexagons/staged-copies.js";
import type { TallySettings } from "../../steps/hexagons/tally.js";
import { judgeLocation } from "../../steps/prepare/locate/locator.js";
import { isFolder } from "../../steps/read/glob.js";
import { groupBy } from "../../steps/read/group-by.js";
import type { ReadOptions, Source } from "../../steps/read/source.js";
import { readRange } from "../../steps/store/files.js";
import { keyOf } from "../cache/digest.js";
import type { RemoteOptions } from "../run/fetch-sources.js";
import { findInput } from "../run/find-input.js";
import { sizeOf } from "../run/inputs.js";
import { Phase } from "../run/phase.js";
import type { Run } from "../run/run.js";
import { SourceReader } from "../run/source-reader.js";
import { readMetadata } from "../stage/metadata.js";

type TileSource = Source & Pick<CopyRules, "tile">;

/** A folder of our own staged tiles, or one within it, gives those of its last zoom. */
export async function findTallied(run: Run, input: string[], options: RemoteOptions) {
  const staged = await Promise.all(input.map((pattern) => stagedIn(resolve(run.root, pattern), pattern)));
  const { sources, notices } = await findInput(
    run,
    input.filter((_, at) => staged[at].length === 0),
    options,
  );
  return { sources: [...staged.flat(), ...sources] as TileSource[], notices };
}

async function stagedIn(folder: string, label: string): Promise<TileSource[]> {
  // A tile's path has a set's name, a zoom and a column at most.
  for (const top of isFolder(folder) ? [".", "..", "../..", "../../.."].map((up) => join(folder, up)) : []) {
    const { tiles = [] } = (await readMetadata(top).catch(() => undefined)) ?? {};
    const within = tiles.filter(({ path }) => join(top, path).startsWith(join(folder, sep)));
    if (within.length === 0) continue;
    return within
      .filter(({ z }) => z === within.at(-1)!.z)
      .map(({ path, z, x, y }) => {
        const file = join(top, path);
        return {
          path: file,
          label: join(label, relative(folder, file)).replaceAll(sep, "/"),
          files: [file],
          tile: { z, x, y },
        };
      });
  }
  return [];
}

export async function tallySources(
  run: Run,
  sources: TileSource[],
  reading: ReadOptions,
  settings: TallySettings,
  names: CopyRules,
) {
  const total = sum(sources.map(({ files }) => sizeOf(run, files)));
  // One polygon can be millions of cells, so even a small file goes to a worker, which can be stopped.
  const phase = new Phase(run, "read", total, false);
  const notices: string[] = [];
  const working = sources.map((source) =>
    new SourceReader(run, source, reading, false).eachPart(phase, async (part) => {
      const tally = async (orphans?: number[]) =>
        phase.job("tallySource", {
          shelf: run.workspace.passing,
          key: keyOf([part.key, !!settings.land, orphans]),
          root: run.root,
          dataset: await part.open(),
          crs: reading.crs,
          settings,
          rules: { ...names, tile: source.tile, orphans },
        });
      const entry = await naming(part.outline.label, tally());
      return { counts: entry.description.counts, entry, tally };
    }),
  );
  const datasets = (await Promise.all(working)).flat();
  for (const { label, parts, notices: own } of datasets) {
    judgeLocation(
      label,
      parts.map(({ entry }) => entry.description.location),
    );
    const skipped = addUp(parts.map(({ counts }) => counts)).skipped.map(
      ({ reason, count, rows }) => `${count} left out: ${reason}${listRows(rows, count)}.`,
    );
    for (const notice of new Set([...own, ...parts.flatMap(({ entry }) => entry.description.notices), ...skipped]))
      notices.push(`${label}: ${notice}`);
  }

  const parts = datasets.flatMap((dataset) => dataset.parts);
  const strays = new Map<number, (typeof parts)[0]>();
  for (const part of parts)
    for (const hash of part.entry.description.strays) if (!strays.has(hash)) strays.set(hash, part);
  for (const { entry } of strays.size > 0 ? parts : [])
    for (const hash of new Float64Array(readRange({ file: entry.file, ...entry.description.homes }).buffer))
      strays.delete(hash);
  const orphans = await Promise.all(
    Array.from(
      groupBy(strays.keys(), (hash) => strays.get(hash)!),
      ([part, hashes]) => part.tally(hashes),
    ),
  );
  phase.finish();
  return { parts: [...parts.map(({ entry }) => entry), ...orphans], notices };
}
