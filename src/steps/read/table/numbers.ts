export type DecimalMark = "." | ",";

const PLAIN = /^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?$/;

const spelling = (point: string, thousands: string) =>
  new RegExp(
    String.raw`^[-+]?(?:(?:\d+|[1-9]\d{0,2}([${thousands}'’ ])\d{3}(?:\1\d{3})*|[1-9]\d?(?:[${thousands}]\d\d)+[${thousands}]\d{3})` +
      String.raw`(?:[${point}]\d*)?|[${point}]\d+)(?:e[-+]?\d{1,3})?$`,
    "i",
  );

/** With thousands in threes, or in the twos of lakh and crore. */
const SPELLINGS = { ".": spelling(".", ","), ",": spelling(",", ".") };

/** Whether `Number` reads the text just as a person who uses decimal points would. */
export const isPlainNumber = (text: string) => PLAIN.test(text);

/** Full-width digits, no-break spaces and typographic minus signs as their ASCII counterparts. */
export function toAscii(text: string): string {
  return /^[ -~]*$/.test(text) ? text : text.normalize("NFKC").replace(/^[−–]/, "-");
}

/** The number in text that uses this decimal mark, or NaN. */
export function parseNumber(text: string, mark: DecimalMark): number {
  if (mark === "." && PLAIN.test(text)) return Number(text);
  const ascii = toAscii(text);
  if (!SPELLINGS[mark].test(ascii)) return NaN;
  return Number(mark === "." ? ascii.replace(/[,'’ ]/g, "") : ascii.replace(/[.'’ ]/g, "").replace(",", "."));
}

/** Whether digits would lose something as a number: leading zeros, a phone number's plus, or precision. */
export function isCode(text: string): boolean {
  if (/^[-+]?0\d|^\+\d{9,}$/.test(text)) return true;
  return text.length > 15 && /^[-+]?\d+(?:[.,]0*)?$/.test(text) && !Number.isSafeInteger(parseInt(text));
}
