/** Which of the first two numbers in 01/02/2024 is the day. */
export type DateOrder = "day" | "month";

const TIME = String.raw`(?:(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([AP]M)? ?(Z|UTC|[-+]\d\d(?::?\d\d)?)?)?$`;
const YEAR_FIRST = new RegExp(String.raw`^(\d{4})([-/])(\d\d?)\2(\d\d?)${TIME}`, "i");
const YEAR_LAST = new RegExp(String.raw`^(\d\d?)([-/.])(\d\d?)\2(\d{4})${TIME}`, "i");
const DAY_AND_NAME = new RegExp(String.raw`^(\d\d?)([- ])([a-z]{3,9})\2(\d{4})${TIME}`, "i");
const NAME_AND_DAY = new RegExp(String.raw`^([a-z]{3,9})( )(\d\d?),? (\d{4})${TIME}`, "i");
/** The commonest case, which needs no taking apart. */
const SURELY_ISO = /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])(?:T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?Z?)?$/;
const MONTHS = "january february march april may june july august september october november december".split(" ");

const monthNamed = (name: string) => MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
const two = (number: number) => String(number).padStart(2, "0");

/** A date, with or without a time, as ISO 8601 text. Nothing if it is not a date in this order. */
export function parseDate(text: string, order: DateOrder): string | undefined {
  if (SURELY_ISO.test(text)) return text;
  let match;
  if ((match = YEAR_FIRST.exec(text))) return format(match[1], +match[3], +match[4], match);
  if ((match = DAY_AND_NAME.exec(text))) return format(match[4], monthNamed(match[3]), +match[1], match);
  if ((match = NAME_AND_DAY.exec(text))) return format(match[4], monthNamed(match[1]), +match[3], match);
  if (!(match = YEAR_LAST.exec(text))) return undefined;
  // Nobody who writes dates with points puts the month first.
  const dayFirst = order === "day" || match[2] === ".";
  return format(match[4], +match[dayFirst ? 3 : 1], +match[dayFirst ? 1 : 3], match);
}

function format(year: string, month: number, day: number, match: RegExpExecArray): string | undefined {
  if (month < 1 || month > 12 || day < 1) return undefined;
  if (day > 28 && day > new Date(Date.UTC(+year, month, 0)).getUTCDate()) return undefined;
  const date = `${year}-${two(month)}-${two(day)}`;
  const [hours, minutes, seconds = "00", fraction, half, zone] = match.slice(5);
  if (hours === undefined) return date;
  if (+hours > (half ? 12 : 24) || +minutes > 59 || +seconds > 60) return undefined;
  const hour = half ? (+hours % 12) + (half.toUpperCase() === "PM" ? 12 : 0) : +hours;
  return `${date}T${two(hour)}:${minutes}:${seconds}${fraction ? `.${fraction}` : ""}${formatZone(zone)}`;
}

function formatZone(zone: string | undefined): string {
  if (!zone) return "";
  if (!/[1-9]/.test(zone)) return "Z";
  return `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : "00"}`;
}

/** The text of a field that its format declares a date or time, in ISO spelling if it is recognised. */
export function toIsoText(text: string): string {
  return (/^\d{4}/.test(text) && parseDate(text, "day")) || text;
}
