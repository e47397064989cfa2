// What an attribute is, judged by its name and its values.
import type { AttributeSummary, TimeUnit } from "../types.js";

/** The words of an attribute's name, in lower case, whether it is written `a_b`, `aB` or `AB1`. */
export function wordsOfName(name: string): string[] {
  return name
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .split(/\P{L}+/u)
    .filter(Boolean);
}

/** A test of whether a name has one of these words, which may be patterns. */
export function naming(words: string): (name: string) => boolean {
  const pattern = new RegExp(`^(${words.trim().split(/\s+/).join("|")})$`);
  return (name) => wordsOfName(name).some((word) => pattern.test(word));
}

export const namesMeasure = naming(`rate pct percent percentage share ratio score value density median mean avg average
  per change margin index`);
export const namesMagnitude = naming("mag magnitude");
/** Numbers that add up, so that twice as many can take twice the area. */
export const namesCount = naming(`population pop people inhabitants residents einwohner habitants poblacion total count
  amount capacity mw cases deaths fatalities injuries victims passengers departures flights trips riders ridership
  traffic aadt visitors students enrollment employees jobs votes beds sales revenue emissions volume flow tonnes tons`);
export const namesMoney = naming("income price cost rent salary wage gdp");
export const namesPosition = naming("lat latitude lon lng long longitude x y easting northing intptlat intptlon");

const namesCodeWord = naming(`(object|geo|[fgou]|uu|gu|osm|row)?ids? idx key codes? nr zip(code)? zcta postcode postal
  plz cep .*fips .*fp pk ansi insee nuts phone tel telephone`);

/** Whether a name says that its values identify things rather than measure them. */
export function namesCode(name: string): boolean {
  return namesCodeWord(name) || /^(index|no)$/.test(wordsOfName(name).join(" "));
}

/** Whether an attribute is a quantity. A mixed one is, when text is the exception among its values. */
export function isNumeric({ type, min, max, histogram, count }: AttributeSummary): boolean {
  if (min === undefined || max === undefined) return false;
  const numbers = histogram?.counts.reduce((sum, each) => sum + each, 0) ?? 0;
  return type === "number" || (type === "mixed" && numbers > count / 2);
}

/** Whether an attribute tells features apart and says nothing else about them. */
export function isIdentifier(attribute: AttributeSummary): boolean {
  const { name, count, distinct, integer, min = 0, max = 0 } = attribute;
  if (namesCode(name)) return true;
  const isQuantity = [namesMeasure, namesMagnitude, namesCount, namesMoney].some((names) => names(name));
  if (!integer || isQuantity || timeUnitOf(attribute) || distinct < count * 0.95 || count < 3) return false;
  const isRowNumber = max - min < count * 2;
  const isSerial = min >= 10_000 && String(min).length === String(max).length;
  return isRowNumber || isSerial || isEvenlySpread(attribute);
}

/** Row numbers stay evenly spread when only some of the rows are at hand. */
function isEvenlySpread({ quantiles, count, min = 0, max = 0 }: AttributeSummary): boolean {
  return (
    count >= 200 && !!quantiles?.every((value, percent) => Math.abs((value - min) / (max - min) - percent / 100) < 0.12)
  );
}

export const ISO_DATE = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[-+]\d\d:\d\d)?)?$/;
/** Early in the year 2103. A larger number since 1970 is taken for milliseconds. */
export const MOST_SECONDS = 4.2e9;
export const namesYear = naming("year yr jahr ann[eé]e a[nñ]o anno jaar built founded opened");
const namesMoment = naming("time timestamp datetime date epoch ts updated created modified edited at");

/** How an attribute holds time, if it does. A number must have both the name and the range of a time. */
export function timeUnitOf(attribute: AttributeSummary): TimeUnit | undefined {
  const { name, type, integer, commonest, min = 0, max = 0 } = attribute;
  if (type === "string") {
    const texts = commonest.filter(({ value }) => value !== "");
    return texts.length > 0 && texts.every(({ value }) => ISO_DATE.test(String(value))) ? "iso" : undefined;
  }
  if (!isNumeric(attribute)) return undefined;
  // Registers write 0 for a year that is not known.
  if (
    integer &&
    max >= 1000 &&
    max <= 2300 &&
    (min >= 500 || (min === 0 && commonest.every(({ value }) => !value || Number(value) >= 500)))
  ) {
    const words = wordsOfName(name);
    return (namesYear(name) || words.includes("date")) && !words.includes("per") ? "year" : undefined;
  }
  if (!namesMoment(name) || namesCode(name)) return undefined;
  // Seconds start in 1973, well above any duration; milliseconds may lie before 1970.
  if (min >= 1e8 && max < MOST_SECONDS) return "second";
  return Math.max(-min, max) >= 1e11 && min > -1e13 && max < 1000 * MOST_SECONDS ? "millisecond" : undefined;
}
