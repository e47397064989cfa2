// What the names of layers and attributes say.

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
