// The forms in which two spellings of one place come out the same.
import type { Value } from "../../../core/features/batch.js";
import { wordsOf } from "../../../core/summary/search/words.js";

const SHORT_FORMS = new Map(
  Object.entries({
    st: "saint",
    ste: "sainte",
    rep: "republic",
    dem: "democratic",
    fed: "federated",
    sts: "states",
    isl: "islands",
    isds: "islands",
  }),
);

const setOf = (text: string) => new Set(wordsOf(text));
const LINKS = setOf("the of and");
/** Words for a kind of place, and those that tie them to its name. */
const KINDS = setOf(`county co parish borough census area municipality municipio province provincia provinz provincie
  state estado region regione regiao oblast krai kray republic respublika prefecture department departement departamento
  canton kanton voivodeship województwo kraj län fylke governorate district distrito land freistaat freie hansestadt
  comunidad comunitat autónoma autonomous principado commonwealth kingdom federal islamic socialist peoples democratic
  ken область край республика de del du des di da do 省 市 県 府 都 自治区`);

/** A text's keys are asked for one after another. */
let latest = { text: "", words: [] as string[] };

function wordsIn(text: string): string[] {
  if (text !== latest.text) {
    const words = wordsOf(text.slice(0, 200)).map((word) => SHORT_FORMS.get(word) ?? word);
    latest = { text, words: without(words, LINKS) };
  }
  return latest.words;
}

function without(words: string[], passedOver: Set<string>): string[] {
  const rest = words.filter((word) => !passedOver.has(word));
  return rest.length > 0 ? rest : words;
}

/** A name or code without case, accents, punctuation or leading zeros. A Census `GEO_ID` gives its FIPS code. */
export function keyOf(value: Value): string {
  const text = String(value).trim();
  const number = /^(?:\d{7}US)?0*(\d+)(?:\.0+)?$/.exec(text);
  if (number) return number[1];
  // 1.2 and 1-2 are not 12.
  if (!/\p{L}/u.test(text)) return text;
  return wordsIn(text).join("");
}

/** The same whatever the order of the words: "Korea, Rep." and "Republic of Korea". */
export function sortedKeyOf(text: string): string {
  return wordsIn(text).toSorted().join("");
}

/** The same whatever kind of place it is called: "Cook County" and "Cook". */
export function bareKeyOf(text: string): string {
  return without(wordsIn(text), KINDS).join("");
}
