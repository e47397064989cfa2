// What the names of layers and attributes say.
import { own } from "../own.js";
import { commonestShape, layersByRank } from "./look/layers.js";
import type { Summary } from "./types.js";

/** `flight_routes` and `flightRoutes` as "Flight routes". Anything but a plain identifier is left as it is. */
export function humanize(name: string): string {
  const note = name.indexOf(" (");
  if (note > 0) return humanize(name.slice(0, note)) + name.slice(note);
  if (!/^\p{L}[\p{L}\d _-]*$/u.test(name)) return name;
  // One small letter before a capital is a spelling, as in pH, kWh and McAllen.
  const hump = /(?<=\p{Ll}{2})(\p{Lu})(\p{Ll}?)/gu;
  const unhumped = name.includes(" ")
    ? name
    : name.replace(hump, (_, capital: string, next: string) => ` ${next ? capital.toLowerCase() : capital}${next}`);
  const words = unhumped
    .replace(/_+|(?<=\p{L})-|-(?=\p{L})/gu, " ")
    .replace(/\b(id|fips|iata|icao|url|gdp|usd)\b|^us\b/g, (short) => short.toUpperCase());
  return /^\p{Ll}\p{Lu}/u.test(words) ? words : words[0].toUpperCase() + words.slice(1);
}

/** "Counties, airports and routes", from the layers' titles in the legend's order. */
export function listTitles(titles: string[]): string {
  const names = titles.map((title, index) =>
    index > 0 ? title.replace(/^\p{Lu}(?=\p{Ll})/u, (first) => first.toLowerCase()) : title,
  );
  if (names.length > 3) names.splice(2, Infinity, `${names.length - 2} more layers`);
  return new Intl.ListFormat("en-GB").format(names) || "Map";
}

/** The owner's title, or else the layers'. A map of one table on the user's own shapes is about the table. */
export function titleOfSummary({ title, layers, rasters = [], sources = [], site }: Summary): string {
  if (title) return title;
  const [table, ...others] = sources.filter(({ match }) => match);
  if (table?.match!.on && others.length === 0 && !own(site?.layers, table.layer)?.title)
    return humanize(table.source.replace(/^.*\/|\.[^/]*$/g, ""));
  const ranked = layersByRank(layers.map(({ name, geometries }) => ({ name, shape: commonestShape(geometries) })));
  return listTitles([...ranked, ...rasters].map(({ name }) => own(site?.layers, name)?.title ?? humanize(name)));
}
