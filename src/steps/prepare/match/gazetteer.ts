import { distance as editsBetween } from "fastest-levenshtein";
import type { Value } from "../../../core/features/batch.js";
import { BOUNDARIES, type BoundaryName, loadPlaces, type Place } from "../../read/boundaries/atlas.js";
import { bareKeyOf, keyOf, sortedKeyOf } from "./keys.js";

interface Entry {
  place: number;
  kind: "code" | "local code" | "name";
  /** Lower wins among namesakes. */
  rank: number;
}

/** One way to read a value, and the places that it then names. */
export interface Reading {
  entries: Entry[];
  /** 0 as written, 1 without words such as "County", 2 without a note. */
  distance: number;
  /** Whether the value itself names the places' parent. */
  hasParent?: boolean;
}

/** The place that a value names, or why there is not just one. */
export type Found = { place: number; distance: number } | "ambiguous" | undefined;

const NOTES = /\s*(\([^()]*\)|\[[^[\]]*\]|[*†‡]+|(?<=\p{L}{3}) ?\d{1,2}\)?$)/gu;
/** A code before the name, as in "DE:Germany" and "28 Madrid". */
const LEADING_CODE = /^([A-Z\d_]{2,9} ?: ?|\d{1,5}[ .-]+)(?=\p{L})/u;
const OTHER_SCRIPT = /[^\P{L}\p{sc=Latin}\p{sc=Common}]/u;
const WITH_PARENT = /^(.+?)\s*(?:,\s*([^,]+)|\(([^()]+)\))$/;

const opened = new Map<BoundaryName, Gazetteer>();

export function gazetteerOf(name: BoundaryName): Gazetteer {
  if (!opened.has(name)) opened.set(name, new Gazetteer(name));
  return opened.get(name)!;
}

/** Finds one set's places by their codes and names. */
export class Gazetteer {
  readonly name: BoundaryName;
  readonly places: Place[];
  private readonly exact = new Map<string, Entry[]>();
  private readonly bare = new Map<string, Entry[]>();
  private hasOtherScripts = false;

  constructor(name: BoundaryName) {
    this.name = name;
    this.places = loadPlaces(name);
    this.places.forEach(({ codes, localCodes = [] }, place) => {
      for (const code of codes) list(this.exact, keyOf(code), { place, kind: "code", rank: 0 });
      for (const code of localCodes) list(this.exact, keyOf(code), { place, kind: "local code", rank: 0 });
    });
    this.listNames(false);
  }

  /** The set that its places lie within. */
  get parents(): Gazetteer | undefined {
    const { parents } = BOUNDARIES[this.name];
    return parents && gazetteerOf(parents);
  }

  /** The ways to read a value, the nearest first. */
  read(value: Value): Reading[] {
    const text = String(value).trim().slice(0, 200);
    const readings = this.readName(text);
    const [, own, after, within] = (this.parents && WITH_PARENT.exec(text)) || [];
    const parent = own && this.parents!.idOf(after ?? within);
    for (const { entries, distance } of parent ? this.readName(own) : [])
      readings.push({ entries: entries.filter((each) => this.parentOf(each) === parent), distance, hasParent: true });
    // A name in two languages has a slash between them.
    for (const plain of text.replace(NOTES, "").replace(LEADING_CODE, "").split("/"))
      if (plain !== text && !parent && /\p{L}{4}/u.test(plain))
        readings.push(...this.readName(plain).map(({ entries }) => ({ entries, distance: 2 })));
    return readings.filter(({ entries }) => entries.length > 0);
  }

  /** The place of the nearest reading that has any among the `parents`. A code of its own needs no parent. */
  choose(readings: Reading[], parents?: string[]): Found {
    for (const { entries, distance, hasParent } of readings) {
      const fitting = entries.filter(
        (entry) => !parents || hasParent || entry.kind === "code" || parents.includes(this.parentOf(entry)!),
      );
      if (fitting.length === 0) continue;
      const [best, ...others] = fitting.sort((a, b) => a.rank - b.rank);
      const hasRival = others.some(({ place, rank }) => rank === best.rank && place !== best.place);
      return hasRival ? "ambiguous" : { place: best.place, distance };
    }
    return undefined;
  }

  /** The id of the one place that a value names. */
  idOf(value: Value): string | undefined {
    const found = this.choose(this.read(value));
    return typeof found === "object" ? this.places[found.place].id : undefined;
  }

  parentOf({ place }: { place: number }): string | undefined {
    return this.places[place].parent;
  }

  /** Most names are in other scripts than Latin, and are listed only when a table has such. */
  private listNames(ofOtherScripts: boolean): void {
    const isCountries = this.name === "countries";
    this.places.forEach(({ name, names = [], rarer = [] }, place) => {
      [name, ...names, ...rarer].forEach((text, at) => {
        if (OTHER_SCRIPT.test(text) !== ofOtherScripts) return;
        const entry: Entry = { place, kind: "name", rank: at > names.length ? 1 : 0 };
        list(this.exact, keyOf(text), entry);
        if (isCountries) list(this.exact, sortedKeyOf(text), entry);
        // Such words are all that tells the two Congos apart, so neither may win without them.
        list(this.bare, bareKeyOf(text), isCountries ? { ...entry, rank: 0 } : entry);
      });
    });
  }

  private readName(text: string): Reading[] {
    if (!this.hasOtherScripts && OTHER_SCRIPT.test(text)) this.listNames((this.hasOtherScripts = true));
    const [key, isCountries] = [keyOf(text), this.name === "countries"];
    const exact = this.exact.get(key) ?? (isCountries && this.exact.get(sortedKeyOf(text)));
    const bare = this.bare.get(bareKeyOf(text)) ?? [];
    // "Dominica Republic" is a slip, and not a grander name for Dominica.
    const isSlip =
      isCountries && !exact && bare.length > 0 && this.places.some(({ name }) => editsBetween(key, keyOf(name)) === 1);
    return [
      { entries: exact || [], distance: 0 },
      { entries: isSlip ? [] : bare, distance: 1 },
    ];
  }
}

function list(index: Map<string, Entry[]>, key: string, entry: Entry): void {
  const entries = index.get(key);
  if (entries) entries.push(entry);
  else if (key !== "") index.set(key, [entry]);
}
