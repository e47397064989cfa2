import { join, posix } from "node:path";
import { TilestageError } from "../../errors.js";
import { type NamedFile, scratchFolder } from "../files.js";
import { holdsGeodata, knownExtensions, openAs } from "../formats.js";
import {
  extensionOf,
  isClutter,
  listSome,
  sidecarsOf,
  stemOf,
  unusedNotices,
  withoutGz,
  worthMentioning,
} from "../names.js";
import type { Dataset, ReadOptions } from "../source.js";
import type { Unpacking } from "./unpacking.js";
import { openZip, type Zip } from "./zip-file.js";

const TABLES = /\.(csv|tsv|tab|psv|txt|xlsx|xlsm)$/;
const ICONS = /\.(png|jpe?g|gif|svg|xsl)$/i;

/** Opens every member of a zip that holds geodata, or those that `tables` names. */
export async function openArchive(file: NamedFile, options: ReadOptions, unpacking: Unpacking): Promise<Dataset[]> {
  const zip = await openZip(file);
  try {
    if (zip.members.has("xl/workbook.xml")) return await openAs(".xlsx", file, options, unpacking.scratch);
    return await openMembers(zip, file, options, unpacking);
  } finally {
    zip.close();
  }
}

async function openMembers(zip: Zip, file: NamedFile, options: ReadOptions, unpacking: Unpacking): Promise<Dataset[]> {
  const names = [...zip.members.keys()].filter((name) => !isClutter(name)).sort();
  const candidates = candidatesAmong(names);
  // `tables` may name members, or else tables inside them.
  const named = candidates.filter((name) => options.tables?.some((table) => answersTo(name, table)));
  const opened = new Map<string, Dataset[]>();
  let passedOver: unknown;
  for (const name of named.length > 0 ? named : candidates) {
    const member = await unpack(zip, name, names, file, unpacking);
    if (named.length === 0 && extensionOf(name) === ".json" && !holdsGeodata(member)) continue;
    const inner =
      named.length > 0 ? options.tables?.filter((table) => !named.some((n) => answersTo(n, table))) : options.tables;
    try {
      opened.set(name, await unpacking.open(member, { ...options, tables: inner?.length ? inner : undefined }));
    } catch (error) {
      // Downloads often come with a table that explains the columns, and has no coordinates itself.
      const noCoordinates = error instanceof TilestageError && /column/.test(error.details.problem);
      if (!noCoordinates || !TABLES.test(extensionOf(name)) || named.length > 0) throw error;
      passedOver ??= error;
    }
  }
  if (opened.size === 0) throw passedOver ?? nothingInside(file, names);
  const used = [...opened.keys()];
  const datasets = used.length === 1 ? opened.get(used[0])! : nameDatasets(opened);
  if (options.tables && named.length === 0 && used.length > 1) return chosenAmong(datasets, options.tables, file);

  const isKmz = used.every((name) => extensionOf(name) === ".kml");
  const left = new Set(named.length > 0 ? candidates : used);
  const unused = names.filter((name) => !left.has(name) && !(isKmz && ICONS.test(name)));
  datasets[0]?.notices.push(
    ...unusedNotices(worthMentioning(unused, [...left]).map((name) => `${file.label}:${name}`)),
  );
  // With nothing to tell apart, the ledger names the source as the user knows it.
  return datasets.length === 1 && candidates.length === 1 ? [{ ...datasets[0], label: file.label }] : datasets;
}

/** Members of a known format. Failing that, a lone file of any name, for its content to decide. */
function candidatesAmong(names: string[]): string[] {
  const extensions = knownExtensions().filter((extension) => extension !== ".txt" && extension !== ".xml");
  const known = names.filter((name) => extensions.includes(extensionOf(name)));
  const others = worthMentioning(names, []);
  return known.length > 0 || others.length !== 1 || /\.(dbf|shx)$/i.test(others[0]) ? known : others;
}

function answersTo(member: string, table: string): boolean {
  return table === member || table === posix.basename(member) || table === stemOf(member);
}

/** Unpacks a member and its sidecars into a folder of their own, under a name that is safe on every system. */
async function unpack(
  zip: Zip,
  name: string,
  names: string[],
  file: NamedFile,
  unpacking: Unpacking,
): Promise<NamedFile> {
  const folder = scratchFolder(unpacking.scratch);
  const stem = stemOf(name)
    .replace(/[^\p{L}\p{N} _-]/gu, "_")
    .slice(0, 60)
    .replace(/^(con|prn|aux|nul|com\d|lpt\d|)$/i, "$1_");
  const pathOf = (member: string) =>
    join(
      folder,
      stem +
        extensionOf(member)
          .replace(/[^.\w-]/g, "_")
          .slice(0, 20) +
        (member === withoutGz(member) ? "" : ".gz"),
    );
  const prefix = name.slice(0, name.lastIndexOf("/") + 1);
  const siblings = names.filter((other) => other.startsWith(prefix)).map((other) => other.slice(prefix.length));
  const sidecars = sidecarsOf(name.slice(prefix.length), siblings).map((sidecar) => prefix + sidecar);
  for (const member of [name, ...sidecars]) await zip.extract(member, pathOf(member), unpacking.allowance);
  return { path: pathOf(name), label: `${file.label}:${name}` };
}

/** Names each dataset after its table or member, and in full where that would clash. */
function nameDatasets(opened: Map<string, Dataset[]>): Dataset[] {
  const all = [...opened].flatMap(([member, datasets]) =>
    datasets.map((dataset) => ({ member, dataset, short: dataset.name ?? stemOf(member) })),
  );
  const counts = new Map<string, number>();
  for (const { short } of all) counts.set(short, (counts.get(short) ?? 0) + 1);
  return all.map(({ member, dataset, short }) => ({
    ...dataset,
    name: counts.get(short) === 1 ? short : [member, dataset.name].filter(Boolean).join(":"),
  }));
}

function chosenAmong(datasets: Dataset[], tables: string[], file: NamedFile): Dataset[] {
  const chosen = datasets.filter(({ name }) => tables.includes(name!));
  if (chosen.length > 0) return chosen;
  throw new TilestageError("config", {
    file: file.label,
    problem: `This archive holds nothing called ${tables.join(" or ")}.`,
    remedy: `Set \`tables\` to some of: ${listSome(
      datasets.map(({ name }) => name!),
      20,
    )}.`,
  });
}

function nothingInside(file: NamedFile, names: string[]): TilestageError {
  const isGeodatabase = names.some((name) => /\.gdbtable$/i.test(name));
  return new TilestageError("input", {
    file: file.label,
    problem: isGeodatabase
      ? "This archive holds a file geodatabase, which is not read."
      : `This archive holds no geodata in a known format${names.length > 0 ? `, only ${listSome(names)}` : ""}.`,
    remedy: `Use one of: ${knownExtensions().join(", ")}.`,
  });
}
