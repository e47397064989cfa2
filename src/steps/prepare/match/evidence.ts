// Whether a column's likeness to some places is more than chance.
import type { Value } from "../../../core/features/batch.js";
import { namesCode, naming, wordsOfName } from "../../../core/summary/look/roles.js";
import type { BoundaryName } from "../../read/boundaries/atlas.js";

type KeyKind = "digits" | "letters" | "names";

/** How a column's distinct values fared against a set of places. Aggregates count on neither side. */
export interface Fit {
  header: string;
  spelling: KeyKind;
  matched: Value[];
  missed: number;
}

const namesProvince = naming(`states? prov(inces?|incia|incie|inz)? regions? regione regi[aãó]o?n? (bundes)?land kanton
  cantone? prefecture oblast d[eé]part[ae]mento? estado uf county voivodeship governorate comunidad ccaa nation`);
const NAMES_SET: Record<BoundaryName, (header: string) => boolean> = {
  countries:
    naming(`country(name|code)? countries nation(ality)? land pays pa[ií]s paese staat iso(code)? cca geo entity
    economy territory`),
  "us-states": naming("states? stusps (state)?fips geoid geography statefp usps"),
  "us-counties": naming("county counties (county)?fips geoid geography countyfp parish"),
  provinces: namesProvince,
  regions: namesProvince,
};
/** Things that are often named after places, or have codes like theirs. */
const namesOtherThing = naming(`city cities town village stadt ville ciudad capital airport station street language lang
  locale currency ticker symbol element airline carrier zip(code)? postcode firstname surname given school college university grade`);
const COMPASS = /^((far|mid|upper|lower|north|south|east|west|cent(ral|re|er)|nord|sud|coast(al)?|ern)[ -]?)+$/i;

export function namesSet(header: string, set: BoundaryName): boolean {
  const words = wordsOfName(header);
  // A survey's question may mention states without being a column of them.
  return words.length <= 5 && [header, words.join("")].some(NAMES_SET[set]);
}

export function spellingOf(values: Value[]): KeyKind {
  const mostly = (pattern: RegExp) =>
    values.filter((value) => pattern.test(String(value))).length >= 0.7 * values.length;
  if (mostly(/^(\d{7}US)?[-+]?[\d.]+$/)) return "digits";
  return mostly(/^([!-~]{1,3}|[A-Z]{2}-\w{1,3})$/) ? "letters" : "names";
}

export const shareOf = ({ matched, missed }: Fit) => matched.length / (matched.length + missed);

/** The share of the whole numbers in their range that each set has as codes. */
const CROWDING = { countries: 0.28, "us-states": 0.9, "us-counties": 0.06, provinces: 1, regions: 1 };

export function isConvincing(fit: Fit, set: BoundaryName, leansOnParent: boolean): boolean {
  const { header, spelling, matched } = fit;
  const [share, count] = [shareOf(fit), matched.length];
  const isNamed = namesSet(header, set);
  if (namesOtherThing(header) && !isNamed) return false;
  if (spelling === "digits") {
    const areSmall = matched.every((value) => Number(value) < 100);
    if (isNamed) return areSmall ? count >= 3 && share >= 0.95 : share >= 0.7;
    return !leansOnParent && areUnlikelyNumbers(fit, CROWDING[set]);
  }
  const isLocal = set !== "countries" && set !== "us-states";
  if (spelling === "letters") {
    const areShort = matched.every((value) => String(value).length <= 3);
    if (isLocal && areShort)
      return count >= (isNamed ? 3 : 6) && share >= 0.9 && matched.filter(isAbbreviation).length > count / 2;
    if (isNamed || !areShort) return share >= 0.6;
    const areCapitals = matched.every((value) => !/[a-z]/.test(String(value)));
    return share >= 0.85 && count >= (areCapitals ? 3 : 15);
  }
  // Sales regions are called North and Central, and so are Cameroon's.
  const telling = matched.filter((value) => !COMPASS.test(String(value))).length;
  if (telling <= count / 4) return false;
  if (isNamed) return (share >= 0.5 && (telling >= 2 || !isLocal)) || (share >= 0.3 && count >= 20);
  return isLocal ? share >= 0.7 && telling >= 3 : share >= 0.7 && count >= 2;
}

const isAbbreviation = (value: Value) => /^[a-z]{2,3}$/i.test(String(value));

/** Whether so many numbers would seldom all be codes, where each has the `chance` of being one. */
export function areUnlikelyNumbers(fit: Fit, chance: number): boolean {
  const numbers = fit.matched.map(Number).filter(Number.isFinite);
  // Most multiples of four up to 100 are countries.
  if (numbers.every((number) => number % 4 === 0 && number <= 200)) return false;
  const surprise = -Math.log(chance) * numbers.length;
  if (fit.missed === 0 && namesCode(fit.header)) return surprise >= 4.5;
  return shareOf(fit) >= Math.max(0.85, chance + 0.1) && surprise >= 25;
}
