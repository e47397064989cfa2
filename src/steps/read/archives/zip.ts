import { mkdirSync } from "node:fs";
import { join, posix } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import { listSome } from "../../../core/figures.js";
import { type NamedFile, scratchFolder } from "../files.js";
import { EXTENSIONS, holdsGeodata, isNamedAsGeodata, isNamedAsSecondChoice, openAs } from "../formats.js";
import { groupBy } from "../group-by.js";
import { extensionOf, isClutter, isSidecar, sidecarsOf, stemOf, withGeodatabases, withoutGz } from "../names.js";
import type { Dataset, ReadOptions } from "../source.js";
import { NoCoordinates } from "../table/no-coordinates.js";
import { refuseUnread, unreadByName } from "../unread-formats.js";
import { refuseUnreadAmong, sortOutUnread, unusedNotices, worthMentioning } from "../unused.js";
import { leadsToMember } from "./kmz.js";
import type { Unpacking } from "./unpacking.js";
import { openZip, type Zip } from "./zip-file.js";

const ICONS = /\.(png|jpe?g|gif|svg|xsl)$/i;
/** Members in which a name may stand for a table. */
const CONTAINERS = [".gpkg", ".xlsx", ".xlsm", ".topojson", ".json", ".zip", ".kmz", ".gdb", ".ods"];

/** A dataset, and the member that holds it. */
interface Held {
  member: string;
  dataset: Dataset;
}

/** Opens every member of a zip that holds geodata, or those that `tables` names. */
export async function openArchive(file: NamedFile, options: ReadOptions, unpacking: Unpacking): Promise<Dataset[]> {
  const zip = await openZip(file);
  try {
    const isWorkbook =
      zip.members.has("xl/workbook.xml") || (zip.members.has("_rels/.rels") && /\.xls.$/i.test(file.path));
    if (isWorkbook) return await openAs(".xlsx", file, options, unpacking.scratch);
    if (zip.members.has("content.xml") && extensionOf(file.path) === ".ods")
      return await openAs(".ods", file, options, unpacking.scratch);
    return await openMembers(zip, file, options, unpacking);
  } finally {
    zip.close();
  }
}

async function openMembers(zip: Zip, file: NamedFile, options: ReadOptions, unpacking: Unpacking): Promise<Dataset[]> {
  const names = withGeodatabases([...zip.members.keys()].filter((name) => !isClutter(name)).sort());
  const tables = options.tables ?? [];
  const candidates = candidatesAmong(names, tables);
  const linkable = new Set(candidates.map((name) => name.toLowerCase()));
  const isNamed = (name: string) => tables.some((table) => answersTo(name, table));
  // `tables` may name members, which saves unpacking the others, or tables inside them.
  const namesMembers = tables.length > 0 && tables.every((table) => candidates.some((name) => answersTo(name, table)));
  const inner = candidates.length === 1 && !namesMembers ? options.tables : undefined;
  const opened: Held[] = [];
  let passedOver: unknown;
  for (const name of namesMembers ? candidates.filter(isNamed) : candidates) {
    const member = { path: await unpack(zip, name, names, unpacking), label: `${file.label}:${name}` };
    if (!isNamed(name) && extensionOf(name) === ".json" && !holdsGeodata(member)) continue;
    try {
      const isInnerLink =
        extensionOf(name) === ".kml" ? (href: string) => leadsToMember(href, name, linkable) : undefined;
      const inside = await unpacking.open(member, { ...options, tables: inner, isInnerLink });
      opened.push(...inside.map((dataset) => ({ member: name, dataset })));
    } catch (error) {
      // Downloads often come with a table that explains the columns, and has no coordinates itself.
      if (!(error instanceof NoCoordinates) || isNamed(name)) throw error;
      passedOver ??= error;
    }
  }
  if (opened.length === 0) throw unreadInside(file, names) ?? passedOver ?? nothingInside(file, names);
  const used = [...new Set(opened.map(({ member }) => member))];
  const chosen = tables.length > 0 && !inner ? keepChosen(opened, tables, file) : opened;
  const idle = idleAmong(chosen);
  const kept = chosen.filter((held) => !idle.includes(held));
  const datasets = used.length === 1 ? kept.map(({ dataset }) => dataset) : nameDatasets(kept);
  for (const { member, dataset } of idle) {
    datasets[0].notices.push(...dataset.notices.map((notice) => `${file.label}:${member}: ${notice}`));
  }

  const isKmz = used.every((name) => extensionOf(name) === ".kml");
  const known = new Set(namesMembers ? candidates : used);
  const unused = names.filter((name) => !known.has(name) && !(isKmz && ICONS.test(name)));
  const mentioned = worthMentioning(unused, [...known]).map((name) => `${file.label}:${name}`);
  datasets[0].notices.push(...unusedNotices(mentioned));
  // With nothing to tell apart, the ledger names the source as the user knows it.
  return datasets.length === 1 && candidates.length === 1 ? [{ ...datasets[0], label: file.label }] : datasets;
}

/** Members of a known format, and others that `tables` names. Failing that, a lone file, for its content to decide. */
function candidatesAmong(names: string[], tables: string[]): string[] {
  const known = names.filter(isNamedAsGeodata);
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
  const nextBest = others.filter((name) => isNamedAsSecondChoice(name) && extensionOf(name) !== ".sql");
  if (nextBest.length > 0) return nextBest;
  if (others.length === 1) return others;
  return texts.length === 1 && sortOutUnread(others).unread.size === 0 ? texts : [];
}

/** A KMZ's documents that hold only links or styles, which make no layers beside those with features. */
function idleAmong(all: Held[]): Held[] {
  const members = [...groupBy(all, ({ member }) => member).values()];
  const idle = members.filter((held) => held.length === 1 && held[0].dataset.isEmpty).flat();
  return idle.length < all.length ? idle : [];
}

function answersTo(member: string, table: string): boolean {
  return [member, posix.basename(member), stemOf(member)].some((name) => name.toLowerCase() === table.toLowerCase());
}

/** Unpacks a member and its sidecars into a folder of their own, under a name that is safe on every system. */
async function unpack(zip: Zip, name: string, names: string[], unpacking: Unpacking): Promise<string> {
  const folder = scratchFolder(unpacking.scratch);
  if (!zip.members.has(name)) return unpackGeodatabase(zip, name, join(folder, "source.gdb"), unpacking);
  const pathOf = (member: string) => join(folder, safeName(stemOf(name), member));
  const prefix = name.slice(0, name.lastIndexOf("/") + 1);
  const siblings = names.filter((other) => other.startsWith(prefix)).map((other) => other.slice(prefix.length));
  const sidecars = sidecarsOf(name.slice(prefix.length), siblings).map((sidecar) => prefix + sidecar);
  for (const member of [name, ...sidecars]) await zip.extract(member, pathOf(member), unpacking.allowance);
  return pathOf(name);
}

async function unpackGeodatabase(zip: Zip, name: string, folder: string, { allowance }: Unpacking): Promise<string> {
  mkdirSync(folder);
  for (const member of zip.members.keys()) {
    const isTable = posix.dirname(member) === name && /\/a[\da-f]{8}\.gdbtabl[ex]$/i.test(member);
    if (isTable) await zip.extract(member, join(folder, posix.basename(member)), allowance);
  }
  return folder;
}

/** The stem with the member's extensions, free of separators and of the names that Windows keeps for devices. */
function safeName(stem: string, member: string): string {
  const plain = (text: string) => text.replace(/[^\p{L}\p{N} _-]/gu, "_").slice(0, 40);
  const extensions = [plain(extensionOf(member).slice(1)), member === withoutGz(member) ? "" : "gz"].filter(Boolean);
  return [plain(stem).replace(/^(con|prn|aux|nul|com\d|lpt\d|)$/i, "$1_"), ...extensions].join(".");
}

/** Names each dataset after its table or member, and in full where that would clash. */
function nameDatasets(all: Held[]): Dataset[] {
  const shortName = ({ member, dataset }: Held) => dataset.name ?? stemOf(member);
  const fullName = ({ member, dataset }: Held) => [member, dataset.name].filter(Boolean).join(":");
  const alike = groupBy(all, shortName);
  const nameOf = (held: Held) => (alike.get(shortName(held))!.length > 1 ? fullName(held) : shortName(held));
  return all.map((held) => ({ ...held.dataset, name: nameOf(held) }));
}

/** A name picks the tables called that, or else the whole of the members called that. */
function keepChosen(all: Held[], tables: string[], file: NamedFile): Held[] {
  const chosen = tables.flatMap((table) => {
    const byTable = all.filter(({ dataset }) => dataset.name?.toLowerCase() === table.toLowerCase());
    const found = byTable.length > 0 ? byTable : all.filter(({ member }) => answersTo(member, table));
    if (found.length > 0) return found;
    const names = all.map(({ member, dataset }) => dataset.name ?? member);
    throw new TilestageError("config", {
      file: file.label,
      problem: `This archive holds nothing called ${table}.`,
      remedy: `Set \`tables\` (--table) to some of: ${listSome(names, 20)}.`,
    });
  });
  return all.filter((held) => chosen.includes(held));
}

function unreadInside(file: NamedFile, names: string[]): TilestageError | undefined {
  // Some formats are zips themselves.
  const itself = unreadByName(file.label);
  return itself && !itself.readAs
    ? refuseUnread(file.label, itself)
    : refuseUnreadAmong(names, file.label, "This archive holds");
}

function nothingInside(file: NamedFile, names: string[]): TilestageError {
  const texts = worthMentioning(names, []).filter((name) => extensionOf(name) === ".txt");
  return new TilestageError("input", {
    file: file.label,
    problem: `This archive holds no geodata in a known format${names.length > 0 ? `, only ${listSome(names)}` : ""}.`,
    remedy:
      texts.length > 0
        ? `A .txt is read when named: set \`tables\` (--table) to some of ${listSome(texts, 20)}.`
        : `Use one of: ${EXTENSIONS.join(", ")}.`,
  });
}
