import type { NamedFile } from "../files.js";
import { faultAt } from "../json/faults.js";

interface CrsMember {
  type?: unknown;
  id?: unknown;
  properties?: { name?: unknown; urn?: unknown; code?: unknown; href?: unknown } | null;
}

/** What a `crs` member says, in the forms of the 2008 specification and its drafts, or as bare text or PROJJSON. */
export function crsOfMember(member: unknown): string | undefined {
  if (typeof member === "number") return `EPSG:${member}`;
  if (typeof member === "string") return member.trim() || undefined;
  if (typeof member !== "object" || member === null) return undefined;
  const { type, properties } = member as CrsMember;
  if (typeof type === "string" && type.endsWith("CRS")) return JSON.stringify(member);
  const { name, urn, code, href } = properties ?? {};
  // A link is never followed, but most name their code.
  const linked = typeof href === "string" ? /epsg\D+(?:0\/)?(\d{4,6})/i.exec(href)?.[1] : undefined;
  const stated = name ?? urn ?? (/^\d+$/.test(String(code)) ? Number(code) : code) ?? (linked ? Number(linked) : href);
  return typeof stated === "object" ? undefined : crsOfMember(stated);
}

/** Refuses a `crs` member that differs from the file's. No member means longitude and latitude. */
export function checkSameCrs(file: NamedFile, position: number, stated?: string, expected?: string): void {
  if (stated === expected || codeOf(stated) === codeOf(expected)) return;
  const [here, elsewhere] = [stated, expected].map((crs) => (crs ?? "longitude and latitude").slice(0, 80));
  const problem = `The coordinate system here is ${here}, but earlier in the file it is ${elsewhere}.`;
  throw faultAt(file, position, problem, "Put each coordinate system's features in a file of their own.");
}

function codeOf(crs = "EPSG:4326"): string {
  return /CRS:?84$/i.test(crs) ? "4326" : (/EPSG.*\D(\d+)$/i.exec(crs)?.[1] ?? crs);
}
