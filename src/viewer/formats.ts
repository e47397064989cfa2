// Numbers and dates as a visitor reads them.
import { ISO_DATE, MOST_SECONDS } from "../core/summary/look/roles.js";
import type { Format } from "../core/summary/site.js";

const formatters = new Map<string, Intl.NumberFormat>();

function write(number: number, options: Intl.NumberFormatOptions): string {
  const key = JSON.stringify(options);
  if (!formatters.has(key)) formatters.set(key, new Intl.NumberFormat("en", { signDisplay: "negative", ...options }));
  const text = formatters.get(key)!.format(number);
  return text.replace(/(?<=\d)K/, "k").replace(/^-/, "−");
}

export function formatNumber(number: number): string {
  return formatAs(number, {});
}

/** `short` is for an axis, where numbers are compact and drop their trailing zeros. */
export function formatAs(number: number, format: Format, short = false): string {
  const { as, whole = 1, currency, decimals } = format;
  if (as === "plain") return String(number);
  if (as === "date" || as === "datetime") return formatTime(number, short ? "date" : as);
  if (as === "percent") return `${formatAs(Number(((number * 100) / whole).toPrecision(12)), { decimals }, short)}%`;
  const size = Math.abs(number);
  if (size >= 1e18 || (size > 0 && size < 1e-7 && decimals === undefined))
    return number.toExponential(2).replace(/^-/, "−");
  const money = currency ? ({ style: "currency", currency } as const) : {};
  if ((short || format.compact) && size >= 1000 && size < 1e15) {
    const digits = short || decimals === undefined ? { maximumSignificantDigits: short ? 5 : 3 } : fixed(decimals);
    return write(number, { ...money, notation: "compact", ...digits });
  }
  if (decimals !== undefined && !short) return write(number, { ...money, ...fixed(decimals) });
  const digits = size < 1 ? { maximumSignificantDigits: 5 } : { minimumFractionDigits: 0, maximumFractionDigits: 5 };
  // Money has its usual decimals, or else none.
  const isUsual = currency && size >= 0.1 && !(short && Number.isInteger(number));
  return write(number, { ...money, ...(isUsual ? {} : digits) });
}

const fixed = (decimals: number) => ({ minimumFractionDigits: decimals, maximumFractionDigits: decimals });

/**
 * ISO text keeps its own clock and zone. A number is seconds or milliseconds since 1970,
 * and is shown in UTC. Any other text is left as it is.
 */
export function formatTime(value: string | number, as: "date" | "datetime"): string {
  const iso =
    typeof value === "string" ? value : new Date(Math.abs(value) < MOST_SECONDS ? value * 1000 : value).toJSON();
  const match = ISO_DATE.exec(iso ?? "");
  const day = new Date(match ? iso.slice(0, 10) : NaN);
  if (!match || day.toJSON()?.slice(0, 10) !== iso.slice(0, 10)) return String(value);
  const date = `${day.getUTCDate()} ${MONTHS[day.getUTCMonth()]} ${day.getUTCFullYear()}`;
  if (as === "date" || iso.length === 10) return date;
  const zone = match[1] === undefined ? "" : ` UTC${match[1].replace(/Z|[-+]00:00/, "").replace("-", "−")}`;
  return `${date}, ${iso.slice(11, 19).replace(/(?<=:\d\d)(:00|[Z+-].*)$/, "")}${zone}`;
}

/** The time from one edge of a timeline to before another, in the largest unit that fits: "2019 to 2021". */
export function formatPeriod(from: string, to: string): string {
  const both = (pattern: RegExp) => pattern.test(from) && pattern.test(to);
  if (!both(/^.{10}$/)) return [from, to].map((edge) => formatTime(edge.padEnd(16, "T00:00"), "datetime")).join(" to ");
  const words = both(/-01-01$/) ? 1 : both(/-01$/) ? 2 : 3;
  const days = [from, new Date(Date.parse(to) - 1).toJSON()];
  return [...new Set(days.map((day) => formatTime(day, "date").split(" ").slice(-words).join(" ")))].join(" to ");
}

/** A step of a series, such as 2019-06 or 2019-Q2. */
export function formatStep(step: string): string {
  const [, year, month] = /^(\d{4})-(0[1-9]|1[0-2])$/.exec(step) ?? [];
  if (month) return `${MONTHS[Number(month) - 1]} ${year}`;
  return formatTime(step, "date").replace(/-(?=[QSW])/, " ");
}

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
