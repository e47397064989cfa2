import { CONSONANT, type Language, NEVER_FIRST, NEVER_LAST, ONLY_FIRST, ONLY_LAST, VOWEL } from "./languages.js";

// Costs are negative logarithms of probabilities, so they add up, and compare across encodings.
const ASCII_COST = 3;
const USUAL_SIGN = 6;
const OUT_OF_PLACE = 6;
const FOREIGN = 12;
const MEANINGLESS = 18;

const SIGNS = /[\xa0°²³´‘’“”„«»–—…•·€£¥§©®™µ±×¼½¾ºª¿¡№،†‰¢¶÷]/;
/** The ways in which signs touch letters: O’Hare, “Oak”, m², °C, µg, Nº. */
const SIGN_BY_LETTER = /[\xa0‘’´–—·“”„«»…®™،]|(?<=m)[²³](?!\p{L})|[°º](?=[CFNSEWO]$)|(?<=^\p{L}{1,3})[°ºª]$|^[µ¿¡©]/uy;
const LETTER = /(?![µºª])[\p{L}\p{M}]/u;

/** How unlikely a word is in each of these languages, which share a script. */
export function wordCosts(word: string, languages: Language[]): number[] {
  const costs = languages.map(() => 0);
  let shared = 0;
  for (let at = 0; at < word.length; at++) {
    const character = word[at];
    const isLetter = LETTER.test(character);
    if (isLetter) shared += placeCost(word, at, languages[0].script);
    if (character < "\x7f") shared += isLetter ? ASCII_COST : USUAL_SIGN;
    else if (SIGNS.test(character)) shared += signCost(word, at, languages[0].script);
    else if (/[\ufffd\p{C}]/u.test(character)) shared += MEANINGLESS;
    else {
      const small = character === "Σ" && at === word.length - 1 ? "ς" : toSmall(character);
      languages.forEach(({ script, cost }, index) => {
        costs[index] += cost(small) ?? (script === "ideographs" ? MEANINGLESS : FOREIGN);
      });
    }
  }
  return costs.map((cost) => cost + shared);
}

function signCost(word: string, at: number, script: Language["script"]): number {
  if (script === "ideographs") return FOREIGN;
  SIGN_BY_LETTER.lastIndex = at;
  const touchesLetter = LETTER.test(word.charAt(at - 1) + word.charAt(at + 1));
  if (touchesLetter && !SIGN_BY_LETTER.test(word)) return USUAL_SIGN + OUT_OF_PLACE;
  return touchesLetter ? USUAL_SIGN : ASCII_COST;
}

/** What a letter's neighbours say against it. Text in the wrong encoding mixes scripts and cases, and cannot be said. */
function placeCost(word: string, at: number, script: Language["script"]): number {
  const letterAt = (index: number) => (LETTER.test(word.charAt(index)) ? word[index] : "");
  const [earlier, before, letter, after] = [letterAt(at - 2), letterAt(at - 1), word[at], letterAt(at + 1)];
  const isAscii = letter < "\x7f";
  const faults = [
    before && script !== "latin" && isAscii !== before < "\x7f",
    !isAscii && !before && !after && script !== "ideographs",
    !before && NEVER_FIRST.test(toSmall(letter)),
    before && ONLY_FIRST.test(toSmall(letter)),
    !after && NEVER_LAST.test(toSmall(letter)),
    after && ONLY_LAST.test(letter),
    /\p{Ll}\p{Lu}/u.test(before + letter.replace("ß", "")),
    /\p{Lu}\p{Lu}(?!ß)\p{Ll}/u.test(earlier + before + letter),
  ];
  const [first, second] = [before, letter].map((one) => soundOf(toSmall(one)));
  const rhythm = !first || !second ? 0 : first !== second ? -0.4 : first === "vowel" ? 1.2 : 0.5;
  // Names have capitals, in the scripts that have them.
  const lacksCapital = !before && /\p{Ll}/u.test(letter) ? 1.5 : 0;
  return OUT_OF_PLACE * faults.filter(Boolean).length + rhythm + lacksCapital;
}

const soundOf = (letter: string) => (VOWEL.test(letter) ? "vowel" : CONSONANT.test(letter) ? "consonant" : undefined);

/** The small letter of İ is plain i, but its dotless twin tells that the language has it. */
const toSmall = (letter: string) => (letter === "İ" ? "ı" : letter.toLowerCase());
