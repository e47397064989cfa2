import type { Format, FormatName } from "../site.js";
import type { AttributeSummary } from "../types.js";
import { isNumeric, namesCode, namesPosition, namesYear, naming, timeUnitOf, wordsOfName } from "./roles.js";

export const CURRENCY_SIGNS: Record<string, string> = { $: "USD", "€": "EUR", "£": "GBP", "₹": "INR" };
const CURRENCIES = new Set("usd eur gbp jpy cny inr chf aud nzd brl mxn zar sek nok dkk pln krw".split(" "));
const namesMultiple = naming("thousands? millions? billions? k m mn mio bn cents");
const namesPercent = naming("pct percent percentage prozent");
const namesShare = naming("share fraction proportion");
/** Other rates are of exchange, of flow, or per thousand. */
const SHARE_RATE = /^((unemp\w*|employment|poverty|literacy|vacancy|turnout|response|approval|vaccination) )?rate$/;

/** A format in full, from a config's short name for it. */
export function spellOut(format: Format | FormatName): Format {
  if (typeof format === "object") return format;
  if (format === "compact") return { compact: true };
  return /^[A-Z]{3}$/.test(format) ? { currency: format } : { as: format as Format["as"] };
}

/** How an attribute's name and values say that it should be written, where that is not as any number or text. */
export function guessFormat(attribute: AttributeSummary): Format | undefined {
  const { name, min = 0, max = 0, integer, commonest } = attribute;
  const unit = timeUnitOf(attribute);
  if (unit === "year") return { as: "plain" };
  if (unit === "iso") return { as: commonest.some(({ value }) => String(value).length > 10) ? "datetime" : "date" };
  if (unit) {
    const day = unit === "second" ? 86_400 : 86_400_000;
    return { as: commonest.every(({ value }) => Number(value) % day === 0) ? "date" : "datetime" };
  }
  if (!isNumeric(attribute)) return undefined;
  if (namesCode(name) || isLooseDate(attribute)) return { as: "plain" };

  const words = wordsOfName(name);
  const isFraction = !integer && min >= -1 && max <= 1;
  // A "percentage" that never passes 1 may be 0.5% or 50%, so it is left as it is.
  if (namesPercent(name) || name.includes("%"))
    return max > 1 || min < -1 ? { as: "percent", whole: 100, ...decimalsOf(attribute) } : undefined;
  if (isFraction && (namesShare(name) || SHARE_RATE.test(words.join(" ")))) return { as: "percent" };

  // "CA$" and "R$" are other currencies, and "$ million" is not to be written as dollars.
  const [sign] = /(?<!\p{L})\$|(?<=\bUS)\$|[€£₹]/u.exec(name) ?? [];
  const currency = (sign && CURRENCY_SIGNS[sign]) ?? words.find((word) => CURRENCIES.has(word))?.toUpperCase();
  if (currency && !namesMultiple(name) && !/\b000s?\b/.test(name))
    return { currency, ...(integer ? { decimals: 0 } : decimalsOf(attribute, 2)) };
  return namesPosition(name) ? undefined : decimalsOf(attribute);
}

/** Dates such as 20240301, and years among which 9999 or -1 stands for none. They make no timeline. */
function isLooseDate({ name, integer, quantiles = [] }: AttributeSummary): boolean {
  const words = wordsOfName(name);
  if (!integer || words.includes("per")) return false;
  return words.includes("date") || (namesYear(name) && quantiles[50] >= 1000);
}

/** As many decimals as the values have, if they are few and every value is known: 2.5 and 3.0 then line up. */
function decimalsOf({ commonest, distinct }: AttributeSummary, least = 1): Format | undefined {
  if (commonest.length < distinct) return undefined;
  const places = commonest.map(({ value }) =>
    /e/.test(String(value)) ? 9 : (String(value).split(".")[1]?.length ?? 0),
  );
  const most = Math.max(...places);
  return most >= 1 && most <= 3 ? { decimals: Math.max(least, most) } : undefined;
}
