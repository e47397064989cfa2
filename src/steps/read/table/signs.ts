// Statistical tables dress their numbers: 12%, $5, 3.4 p for provisional, and : or (X) where there is none.
import { CURRENCY_SIGNS } from "../../../core/summary/look/formats.js";
import type { Format } from "../../../core/summary/site.js";
import { type Cell, isMissing } from "./cells.js";
import { isPlainNumber } from "./numbers.js";
import { ColumnProfile } from "./profile.js";

const DRESSED = /^([-+−]?)(?:(?:US)?([$€£₹]) ?)?([-+−]?[\d.,'’\s]{0,30}\d)\s?([%$€£₹])?( [bcdefnprsuz]{1,3}|\*+)?$/;
/** With this many more words than numbers, a column is text. */
const MOST_WORDS_AHEAD = 5000;

/** The text of a number without its sign or flag. */
export function undress(text: string): string {
  const [, minus = "", , digits = text] = DRESSED.exec(text) ?? [];
  return minus + digits;
}

/** What a column would be if its numbers were undressed, and its words taken for gaps. */
export class DressedProfile extends ColumnProfile {
  private readonly signs = new Set<string>();
  /** The first few texts that stand where a number is withheld. */
  readonly gaps = new Set<string>();
  private words = 0;

  override add(cell: Cell, line: number): void {
    if (this.stray || this.words > MOST_WORDS_AHEAD + this.numbers) return;
    if (typeof cell !== "string" || isPlainNumber(cell)) return super.add(cell, line);
    const match = DRESSED.exec(cell);
    if (match) {
      const sign = match[2] ?? match[4];
      if (sign) this.signs.add(sign);
      return super.add(match[1] + match[3], line);
    }
    if (/^[^<>≤≥].*\d|^\d/.test(cell)) return super.add(cell, line);
    if (isMissing(cell)) return;
    if (this.gaps.size < 20) this.gaps.add(cell);
    if (/\p{L}{2}/u.test(cell)) this.words++;
  }

  get holdsNumbers(): boolean {
    return !this.stray && !this.hasCode && this.numbers > this.words && this.signs.size <= 1;
  }

  get format(): Format | undefined {
    const [sign] = this.signs;
    if (sign === "%") return { as: "percent", whole: 100 };
    return sign ? { currency: CURRENCY_SIGNS[sign], ...(this.whole["."] && { decimals: 0 }) } : undefined;
  }
}
