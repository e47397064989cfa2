import { distance } from "fastest-levenshtein";

const fold = (word: string) => word.toLowerCase().replace(/[\s_-]/g, "");

/** Edits between two words, where swapping two neighbouring letters is one edit. */
function edits(a: string, b: string): number {
  const count = distance(a, b);
  if (count !== 2 || a.length !== b.length) return count;
  let at = 0;
  while (a[at] === b[at]) at++;
  return a.slice(0, at) + a[at + 1] + a[at] + a.slice(at + 2) === b ? 1 : count;
}

/** The known word that `word` is most likely a slip for, if any is near. Case, spaces, `-` and `_` do not count. */
export function suggest(word: string, known: Iterable<string>): string | undefined {
  const typed = fold(word);
  let nearest: string | undefined;
  let least = Math.min(3, Math.floor(typed.length / 3)) + 1;
  for (const candidate of known) {
    const count = edits(typed, fold(candidate));
    if (count < least) [nearest, least] = [candidate, count];
  }
  return nearest;
}
