// Which attributes hold a feature's name, its other names, and what tells it from its namesakes.
import type { AttributeSummary, LayerSummary } from "../types.js";
import { wordsOf } from "./words.js";

const NAME =
  "name|title|label|nom|nombre|nome|naam|namn|navn|nimi|nazwa|nazev|naziv|nev|nama|nume|libelle|bezeichnung|название|имя|назва|ονομα|名 称|名 前|名 稱";
const REGION =
  "state|province|region|country|county|district|city|town|borough|municipality|admin|adm|parent|stusps|iso|pays|departement|provincia|pais|bundesland|kanton";

/** Patterns over an attribute's words, the likeliest first. */
const NAMES = [
  new RegExp(`^(${NAME})$`),
  /^name (en|eng|english)$/,
  new RegExp(`^(?!.*\\b(${REGION}|file|layer|user|type|class|category|source)\\b).*\\b(${NAME})\\b`),
  new RegExp(`\\b(${NAME})\\b`),
  /(?<!file|user|host|layer|path)name\b|^name|\dnm$|\bnm$/,
];
const CODES = /^(iata|icao|faa|ident|ref|code|abbr|abbrev|postal|postcode|zip|zipcode|zcta|fips|address|iso a \d)\b/;
const TOWNS =
  /^(city|town|village|place|locality|municipality|settlement|commune|ville|ciudad|cidade|citta|stadt|ort|gemeinde)( name)?$/;
const REGIONS = new RegExp(`^(${REGION})\\b`);
const PROMINENCE = /^(population|pop|pop (max|est|total|\d+)|einwohner|poblacion|passengers)$/;

const MOST_NAMES = 4;
const MOST_DETAILS = 2;

export interface Fields {
  /** The one to show comes first. */
  names: string[];
  details: string[];
}

function spaced(attribute: string): string {
  return wordsOf(attribute.replace(/(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z])(?=\d+$)/g, " ")).join(" ");
}

/** How much an attribute's own name suggests that people would search it: 0 is most, and Infinity not at all. */
export function nameRank(attribute: string): number {
  const words = spaced(attribute);
  const rank = NAMES.findIndex((pattern) => pattern.test(words));
  return rank >= 0 ? rank : CODES.test(words) ? NAMES.length : TOWNS.test(words) ? NAMES.length + 1 : Infinity;
}

export function isRegion(attribute: string): boolean {
  return REGIONS.test(spaced(attribute));
}

export function isProminence(attribute: string): boolean {
  return PROMINENCE.test(spaced(attribute));
}

/** Whether a text could be a name, rather than a number, date, link, hash or paragraph. */
export function looksLikeName(text: string): boolean {
  return text.length <= 100 && /\p{L}/u.test(text) && !/^(\w+:\/\/|[[{<]|\d{4}-\d\d-\d\d|\{?[\da-f-]{16,})/i.test(text);
}

/** The attributes to index: those asked for, else those named like names, else the most varied text. */
export function chooseFields(
  { attributes, features, searchFields }: Pick<LayerSummary, "attributes" | "features" | "searchFields">,
  asked = searchFields,
): Fields {
  const texts = attributes.filter(({ type, count }) => count > 0 && (type === "string" || type === "mixed"));
  const names = asked ?? guessNames(texts, features);
  const details = texts
    .filter(
      ({ name, distinct }) =>
        isRegion(name) && distinct > 1 && (!names.includes(name) || (name !== names[0] && TOWNS.test(spaced(name)))),
    )
    .filter(hasNames)
    .sort((a, b) => b.distinct - a.distinct)
    .filter((attribute, i, all) => i === 0 || attribute.distinct < all[i - 1].distinct);
  return { names, details: details.slice(0, MOST_DETAILS).map(({ name }) => name) };
}

function guessNames(texts: AttributeSummary[], features: number): string[] {
  const variety = ({ distinct, count }: AttributeSummary) => distinct / count;
  const ranked = texts
    .map((attribute) => ({ attribute, rank: nameRank(attribute.name) }))
    // A name that many features share, such as their state's, would bury the results.
    .filter(({ attribute, rank }) => rank === 0 || (rank < Infinity && variety(attribute) > 0.3))
    .sort((a, b) => a.rank - b.rank || b.attribute.count - a.attribute.count);
  const names = ranked.filter(({ rank }) => rank < NAMES.length).map(({ attribute }) => attribute.name);
  const codes = ranked.filter(({ rank }) => rank === NAMES.length).map(({ attribute }) => attribute.name);
  if (names.length === 0) {
    const [varied] = texts
      .filter((text) => variety(text) > 0.6 && 2 * text.count >= features && hasNames(text))
      .filter(({ name }) => !codes.includes(name))
      .sort((a, b) => Number(hasDigits(a)) - Number(hasDigits(b)) || b.distinct - a.distinct);
    if (varied) names.push(varied.name);
  }
  // People look for a town, whether the rows are towns or only lie in them.
  const towns = texts
    .filter((text) => TOWNS.test(spaced(text.name)) && (variety(text) > 0.3 || text.distinct >= 10) && hasNames(text))
    .map(({ name }) => name);
  return [...new Set([...names.slice(0, MOST_NAMES), ...towns.slice(0, 1), ...codes.slice(0, MOST_NAMES)])];
}

function hasNames({ commonest }: AttributeSummary): boolean {
  return 2 * commonest.filter(({ value }) => looksLikeName(String(value))).length > commonest.length;
}

function hasDigits({ commonest }: AttributeSummary): boolean {
  return commonest.every(({ value }) => /\d/.test(String(value)));
}
