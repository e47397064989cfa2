import { join, posix } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import { type NamedFile, scratchFolder } from "../files.js";
import { holdsGeodata, knownExtensions, openAs } from "../formats.js";
import {
  extensionOf,
  isClutter,
  isSidecar,
  listSome,
  sidecarsOf,
  stemOf,
  unusedNotices,
  withoutGz,
  worthMentioning,
} from "../names.js";
import type { Dataset, ReadOptions } from "../source.js";
import { NoCoordinates } from "../table/no-coordinates.js";
import { refuseUnread, sortOutUnread, unreadByName } from "../unread-formats.js";
import { leadsToMember } from "./kmz.js";
import type { Unpacking } from "./unpacking.js";
import { openZip, type Zip } from "./zip-file.js";

const ICONS = /\.(png|jpe?g|gif|svg|xsl)$/i;
/** Members in which a name may stand for a table. */
const CONTAINERS = [".gpkg", ".xlsx", ".xlsm", ".topojson", ".json", ".zip", ".kmz"];

/** Opens every member of a zip that holds geodata, or those that `tables` names. */
export async function openArchive(file: NamedFile, options: ReadOptions, unpacking: Unpacking): Promise<Dataset[]> {
  const zip = await openZip(file);
  try {
    const isWorkbook =
      zip.members.has("xl/workbook.xml") || (zip.members.has("_rels/.rels") && /\.xls.$/i.test(file.path));
    if (isWorkbook) return await openAs(".xlsx", file, options, unpacking.scratch);
    return await openMembers(zip, file, options, unpacking);
  } finally {
    zip.close();
  }
}

async function openMembers(zip: Zip, file: NamedFile, options: ReadOptions, unpacking: Unpacking): Promise<Dataset[]> {
  const names = [...zip.members.keys()].filter((name) => !isClutter(name)).sort();
  const tables = options.tables ?? [];
  const candidates = candidatesAmong(names, tables);
  const linkable = new Set(candidates.map((name) => name.toLowerCase()));
  const isNamed = (name: string) => tables.some((table) => answersTo(name, table));
  // `tables` may name members, which saves unpacking the others, or tables inside them.
  const namesMembers = tables.length > 0 && tables.every((table) => candidates.some((name) => answersTo(name, table)));
  const inner = candidates.length === 1 && !namesMembers ? options.tables : undefined;
  const opened = new Map<string, Dataset[]>();
  let passedOver: unknown;
  for (const name of namesMembers ? candidates.filter(isNamed) : candidates) {
    const member = await unpack(zip, name, names, file, unpacking);
    if (!isNamed(name) && extensionOf(name) === ".json" && !holdsGeodata(member)) continue;
    try {
      const isInnerLink =
        extensionOf(name) === ".kml" ? (href: string) => leadsToMember(href, name, linkable) : undefined;
      opened.set(name, await unpacking.open(member, { ...options, tables: inner, isInnerLink }));
    } catch (error) {
      // Downloads often come with a table that explains the columns, and has no coordinates itself.
      if (!(error instanceof NoCoordinates) || isNamed(name)) throw error;
      passedOver ??= error;
    }
  }
  if (opened.size === 0) throw unreadInside(file, names) ?? passedOver ?? nothingInside(file, names);
  const used = [...opened.keys()];
  if (tables.length > 0 && !inner) keepChosen(opened, tables, file);
  const leftOver = dropEmpty(opened, file);
  const datasets = used.length === 1 ? opened.get(used[0])! : nameDatasets(opened);

  const isKmz = used.every((name) => extensionOf(name) === ".kml");
  const known = new Set(namesMembers ? candidates : used);
  const unused = names.filter((name) => !known.has(name) && !(isKmz && ICONS.test(name)));
  const mentioned = worthMentioning(unused, [...known]).map((name) => `${file.label}:${name}`);
  datasets[0]?.notices.push(...leftOver, ...unusedNotices(mentioned));
  // With nothing to tell apart, the ledger names the source as the user knows it.
  return datasets.length === 1 && candidates.length === 1 ? [{ ...datasets[0], label: file.label }] : datasets;
}

/** Members of a known format, and others that `tables` names. Failing that, a lone file, for its content to decide. */
function candidatesAmong(names: string[], tables: string[]): string[] {
  const extensions = knownExtensions().filter((extension) => extension !== ".txt" && extension !== ".xml");
  const known = names.filter((name) => extensions.includes(extensionOf(name)));
  const others = worthMentioning(names, []).filter((name) => !isSidecar(name));
  const texts = others.filter((name) => extensionOf(name) === ".txt");
  const mayBeInside = known.some((name) => CONTAINERS.includes(extensionOf(name)));
  const named = tables.flatMap((table) => {
    if (known.some((name) => answersTo(name, table))) return [];
    const isInFull = (name: string) => answersTo(name, table) && stemOf(name).toLowerCase() !== table.toLowerCase();
    const inFull = names.filter(isInFull);
    return inFull.length > 0 || mayBeInside ? inFull : texts.filter((name) => answersTo(name, table));
  });
  if (known.length + named.length > 0) return [...new Set([...known, ...named])].sort();
  if (others.length === 1) return others;
  return texts.length === 1 && sortOutUnread(others).unread.size === 0 ? texts : [];
}

/** A KMZ's documents that hold only links or styles make no layers beside those with features. Gives their notices. */
function dropEmpty(opened: Map<string, Dataset[]>, file: NamedFile): string[] {
  const empty = [...opened].filter(([, datasets]) => datasets.length === 1 && datasets[0].isEmpty);
  if (empty.length === [...opened.values()].filter(({ length }) => length > 0).length) return [];
  for (const [member] of empty) opened.delete(member);
  return empty.flatMap(([member, [{ notices }]]) => notices.map((notice) => `${file.label}:${member}: ${notice}`));
}

function answersTo(member: string, table: string): boolean {
  return [member, posix.basename(member), stemOf(member)].some((name) => name.toLowerCase() === table.toLowerCase());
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
  const pathOf = (member: string) => join(folder, safeName(stemOf(name), member));
  const prefix = name.slice(0, name.lastIndexOf("/") + 1);
  const siblings = names.filter((other) => other.startsWith(prefix)).map((other) => other.slice(prefix.length));
  const sidecars = sidecarsOf(name.slice(prefix.length), siblings).map((sidecar) => prefix + sidecar);
  for (const member of [name, ...sidecars]) await zip.extract(member, pathOf(member), unpacking.allowance);
  return { path: pathOf(name), label: `${file.label}:${name}` };
}

/** The stem with the member's extensions, free of separators and of the names that Windows keeps for devices. */
function safeName(stem: string, member: string): string {
  const plain = (text: string) => text.replace(/[^\p{L}\p{N} _-]/gu, "_").slice(0, 40);
  const extensions = [plain(extensionOf(member).slice(1)), member === withoutGz(member) ? "" : "gz"].filter(Boolean);
  return [plain(stem).replace(/^(con|prn|aux|nul|com\d|lpt\d|)$/i, "$1_"), ...extensions].join(".");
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

/** A name picks the tables called that, or else the whole of the members called that. */
function keepChosen(opened: Map<string, Dataset[]>, tables: string[], file: NamedFile): void {
  const all = [...opened].flatMap(([member, datasets]) => datasets.map((dataset) => ({ member, dataset })));
  const chosen = tables.flatMap((table) => {
    const byTable = all.filter(({ dataset }) => dataset.name?.toLowerCase() === table.toLowerCase());
    const found = byTable.length > 0 ? byTable : all.filter(({ member }) => answersTo(member, table));
    if (found.length > 0) return found.map(({ dataset }) => dataset);
    const names = all.map(({ member, dataset }) => dataset.name ?? member);
    throw new TilestageError("config", {
      file: file.label,
      problem: `This archive holds nothing called ${table}.`,
      remedy: `Set \`tables\` (--table) to some of: ${listSome(names, 20)}.`,
    });
  });
  const isChosen = (dataset: Dataset) => chosen.includes(dataset);
  for (const [member, datasets] of opened) opened.set(member, datasets.filter(isChosen));
}

function unreadInside(file: NamedFile, names: string[]): TilestageError | undefined {
  // Some formats are zips themselves.
  const itself = unreadByName(file.label);
  if (itself) return refuseUnread(file.label, itself);
  const [unread] = sortOutUnread(names).unread.values();
  return unread && refuseUnread(file.label, unread, "This archive holds");
}

function nothingInside(file: NamedFile, names: string[]): TilestageError {
  const texts = worthMentioning(names, []).filter((name) => extensionOf(name) === ".txt");
  return new TilestageError("input", {
    file: file.label,
    problem: `This archive holds no geodata in a known format${names.length > 0 ? `, only ${listSome(names)}` : ""}.`,
    remedy:
      texts.length > 0
        ? `A .txt is read when named: set \`tables\` (--table) to some of ${listSome(texts, 20)}.`
        : `Use one of: ${knownExtensions().join(", ")}.`,
  });
}
