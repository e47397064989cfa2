// What the names of layers and attributes say.

/** A record's own entry. Names come from data, so `constructor` must not find a function. */
export function own<Entry>(record: Record<string, Entry> | undefined, key: string): Entry | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

/** `flight_routes` as "Flight routes". Anything but a plain identifier is left as it is. */
export function humanize(name: string): string {
  if (!/^\p{L}[\p{L}\d _-]*$/u.test(name)) return name;
  const words = name
    .replace(/_+|(?<=\p{L})-|-(?=\p{L})/gu, " ")
    .replace(/^(id|fips|iata|icao|url|us)\b/, (short) => short.toUpperCase());
  return words[0].toUpperCase() + words.slice(1);
}

/** The words of an attribute's name, in lower case, whether it is written `a_b`, `aB` or `AB1`. */
export function wordsOf(name: string): string[] {
  return name
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .split(/\P{L}+/u)
    .filter(Boolean);
}

const CODE_WORD =
  /^((object|geo|[fgou]|uu|gu|osm|row)?id|idx?|index|key|codes?|no|nr|zip(code)?|postcode|.*fips|.*fp|pk)$/;

/** Whether a name says that its values identify things rather than measure them. */
export function namesCode(name: string): boolean {
  const words = wordsOf(name);
  const isCodeWord = (word: string) => CODE_WORD.test(word) && (words.length === 1 || !/^(index|no)$/.test(word));
  return words.some(isCodeWord);
}

export const namesYear = (name: string) => wordsOf(name).some((word) => /^(year|yr|date)$/.test(word));
