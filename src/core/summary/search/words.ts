// How names and queries become words. An index is only good for the rules that made it: change VERSION with them.

/** Latin, Greek and Cyrillic accents, Hebrew points, Arabic vowels, kana voicing, and invisible characters. */
const ACCENTS = /[\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u064b-\u065f\u0670\u3099\u309a]|\u0640|\p{Cf}/gu;
const APOSTROPHES = /['`‘’ʻʼʾʿ]/g;
/** Scripts that put no space between words, so any of their characters may start one. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}]\p{M}*/gu;
const WORDS = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu;
const PLAIN = /^[ -&(-_a-~]*$/;

/** Letters that Unicode does not take apart. */
// prettier-ignore
const LETTERS: Record<string, string> = {
  ß: "ss", æ: "ae", œ: "oe", þ: "th", ø: "o", ł: "l", đ: "d", ð: "d", ħ: "h", ı: "i", ŧ: "t", ŋ: "n", ə: "e", ς: "σ",
};

/** The words of a text, without case, accents or apostrophes. */
export function wordsOf(text: string): string[] {
  if (PLAIN.test(text)) return text.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  const folded = text
    .normalize("NFKD")
    .toLowerCase()
    .replace(ACCENTS, "")
    .replace(APOSTROPHES, "")
    .replace(/[^ -~]/g, (letter) => LETTERS[letter] ?? letter);
  return folded.replace(UNSPACED, " $& ").match(WORDS) ?? [];
}

/** The ways to read a name: "L'Aquila" is both "laquila" and "l aquila". */
export function readingsOf(name: string): string[][] {
  const split = name.replace(APOSTROPHES, " ");
  return split === name ? [wordsOf(name)] : [wordsOf(name), wordsOf(split)];
}
