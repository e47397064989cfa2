import { type Decoder, decoderFor } from "../encoding.js";
import { quote } from "../table/cells.js";
import * as languages from "./languages.js";
import { wordCosts } from "./spelling.js";

export const WESTERN = "windows-1252";

/** Each with the evidence that it takes to prefer it to Western text. */
const CANDIDATES: [encoding: string, languages: languages.Language[], handicap: number][] = [
  [WESTERN, languages.WESTERN, 0],
  ["windows-1250", languages.CENTRAL, 6],
  ["windows-1251", languages.CYRILLIC, 6],
  ["windows-1253", languages.GREEK, 7],
  ["windows-1254", languages.TURKISH, 6],
  ["windows-1255", languages.HEBREW, 7],
  ["windows-1256", languages.ARABIC, 7],
  ["windows-1257", languages.BALTIC, 8],
  ["windows-1258", languages.VIETNAMESE, 10],
  ["windows-874", languages.THAI, 7],
  ["shift_jis", languages.JAPANESE, 6],
  ["gbk", languages.SIMPLIFIED_CHINESE, 6],
  ["big5", languages.TRADITIONAL_CHINESE, 7],
  ["cp949", languages.KOREAN, 6],
  ["euc-jp", languages.JAPANESE, 9],
  ["cp850", languages.WESTERN, 7],
  ["cp852", languages.CENTRAL, 9],
  ["cp857", languages.TURKISH, 11],
  ["cp866", languages.CYRILLIC, 8],
  ["cp737", languages.GREEK, 11],
  ["koi8-u", languages.CYRILLIC, 9],
  ["iso-8859-2", languages.CENTRAL, 8],
  ["iso-8859-5", languages.CYRILLIC, 11],
  ["iso-8859-6", languages.ARABIC, 11],
  ["iso-8859-7", languages.GREEK, 9],
  ["macintosh", languages.WESTERN, 8],
];

const SAMPLE_BYTES = 2000;
/** The second byte of an East Asian character may be any from 0x40 on. */
const WORD = /[\x40-\xff]{1,400}/g;
/** The cost of a word from another language of the same encoding, as in a list of the world's cities. */
const LOAN_WORD = 2;
/** A reading is clear when the next costs this much more, and at least this many words bear it out. */
const CLEAR_LEAD = 2;
const CLEAR_WORDS = 3;
/** A word is misspelt if it costs this much more than is usual for its bytes. */
const USUAL_COST = 4;
const MISSPELT = 8;

/** The different words of a text that have bytes past ASCII, one character a byte. */
export class WordSample {
  readonly words = new Set<string>();
  private size = 0;

  get full(): boolean {
    return this.size >= SAMPLE_BYTES;
  }

  add(bytes: Buffer): void {
    for (const [word] of bytes.toString("latin1").matchAll(WORD)) {
      if (this.full) return;
      if (!/[\x80-\xff]/.test(word) || this.words.has(word)) continue;
      this.words.add(word);
      this.size += word.length;
    }
  }
}

export interface Guess {
  decoder: Decoder;
  /** Whether the words are well spelt in it, and it is either Western or well ahead of the next. */
  isSound: boolean;
  /** A word on which the likeliest readings differ, as each has it: `windows-1251 gives "Мир"`. The guess is first. */
  readings: string[];
}

/** The code page in which the words, one character a byte, are most like those of some language. */
export function guessCodePage(sample: Iterable<string>): Guess {
  const words = Array.from(sample, (word) => Buffer.from(word, "latin1"));
  const all = CANDIDATES.map((candidate) => readAs(words, ...candidate));
  const [best, ...others] = all.toSorted((a, b) => a.cost - b.cost);
  const differs = ({ texts }: typeof best) => texts.some((text, index) => text !== best.texts[index]);
  const rivals = others.filter(differs);
  // Code pages overlap, so the words may read the same in several. Then the commonest gives its name.
  const chosen = differs(all[0]) ? best : all[0];
  const differing = best.texts.filter((text, index) => text !== rivals[0].texts[index]);
  const telling = best.texts.indexOf(differing.find(({ length }) => length > 2) ?? differing[0]);
  const isClear = words.length >= CLEAR_WORDS && rivals[0].cost - best.cost >= CLEAR_LEAD;
  return {
    decoder: chosen.decoder,
    isSound: best.misspelt <= words.length / 4 && (isClear || chosen === all[0]),
    readings: [chosen, ...rivals.slice(0, 3)].map(
      ({ decoder, texts }) => `${decoder.name} gives ${quote(texts[telling])}`,
    ),
  };
}

export function guessNotice(label: string, { isSound, readings: [chosen, ...rivals] }: Guess): string {
  const doubt = isSound ? "" : ` (but ${rivals.join(", ")})`;
  return `${label} is not UTF-8, so its encoding was guessed: ${chosen}${doubt}. If that is misspelt, set \`encoding\` (--encoding).`;
}

function readAs(words: Buffer[], encoding: string, spoken: languages.Language[], handicap: number) {
  const decoder = decoderFor(encoding);
  const texts = words.map((word) => decoder.decode(word));
  const totals = spoken.map(() => handicap);
  let misspelt = 0;
  texts.forEach((text, index) => {
    const costs = wordCosts(text, spoken);
    const least = Math.min(...costs);
    costs.forEach((cost, language) => (totals[language] += Math.min(cost, least + LOAN_WORD)));
    if (least > USUAL_COST * words[index].length + MISSPELT) misspelt++;
  });
  return { decoder, texts, misspelt, cost: Math.min(...totals) };
}
