/** A name's words, without case, accents or punctuation: `decimalLatitude (°N)` gives decimal, latitude, n. */
export function wordsOf(name: string): string[] {
  const spaced = name.slice(0, 200).replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{L})(?=\d)/gu, " ");
  const plain = spaced.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return plain.match(/[\p{L}\d]+/gu) ?? [];
}

export const wordSet = (text: string) => new Set(text.split(/\s+/).flatMap(wordsOf));
