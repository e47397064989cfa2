// Rows that add up several places, as statistical offices put among the places themselves.
import type { Value } from "../../../core/features/batch.js";
import { wordsOf } from "../../../core/summary/search/words.js";

const setOf = (text: string) => new Set(wordsOf(text));

/** The World Bank's groups. */
const CODES = setOf(`AFE AFW ARB CEB CHI CSS EAP EAR EAS ECA ECS EMU EUU FCS HIC HPC IBD IBT IDA IDB IDX INX LAC LCN LDC
  LIC LMC LMY LTE MEA MIC MNA NAC OED OSS PRE PSS PST SAS SSA SSF SST TEA TEC TLA TMN TSA TSS UMC WLD`);
/** Eurostat's and Our World in Data's, and the FIPS codes of whole states and of the nation. */
const CODE_PATTERN = /^((EU|EA|EEA)(\d\d(_\d{4})?)?|EFTA|G(7|20)|OWID_\w+|\d{0,2}000|0+)$/;

/** Any one of these makes a name an aggregate's. */
const SURE = setOf(`world global total totals totale totaal gesamt insgesamt summe sum average mean median national
  nationwide income countries economies regions oecd ida ibrd hipc eurozone euro eu dividend developed developing
  fragile excl excluding whole classified monde mundo welt ensemble`);
/** A name is an aggregate's when it has no words but these, and one of the first kind. */
const AREAS = setOf(`all africa america americas asia europe european oceania pacific caribbean baltics east west states
  melanesia polynesia scandinavia international channel`);
const QUALIFIERS = setOf(`north south northern southern eastern western central middle southeast southeastern latin sub
  saharan small other island islands union area and the of rest who un wb fao ei`);

export function isAggregate(value: Value): boolean {
  const text = String(value).trim();
  if (CODE_PATTERN.test(text) || (/^[A-Z]{3}$/.test(text) && CODES.has(text.toLowerCase()))) return true;
  const words = wordsOf(text.slice(0, 200));
  // A sentence is a footnote.
  if (words.length > 12 || /^(sources?|notes?)\b/i.test(text)) return false;
  if (words.some((word) => SURE.has(word))) return true;
  return words.some((word) => AREAS.has(word)) && words.every((word) => AREAS.has(word) || QUALIFIERS.has(word));
}
