import { type Cell, isMissing } from "./cells.js";
import { parseDate } from "./dates.js";
import { type DecimalMark, isCode, isPlainNumber, parseNumber, toAscii } from "./numbers.js";

export interface Example {
  line: number;
  text: string;
}

/** What the cells of one column could be, learned from all of them. */
export class ColumnProfile {
  /** Cells that hold a value; those that are numbers; and those that a spreadsheet stores as numbers. */
  values = 0;
  numbers = 0;
  storedNumbers = 0;
  /** Whether every number so far can be read with this decimal mark, and is then whole. */
  readonly fits = { ".": true, ",": true };
  readonly whole = { ".": true, ",": true };
  /** The first number that depends on the decimal mark, and the first value that is no number. */
  marked?: Example;
  stray?: Example;
  hasCode = false;
  /** The whole numbers that end in a decimal mark, like 412., as ordinals do too. */
  dotted?: { example: Example; count: number; least: number; most: number };
  booleans = true;
  readonly dateFits = { day: true, month: true };
  /** The first date that depends on the order of day and month. */
  twoWayDate?: Example;
  hasTime = false;
  /** The length that all numbers share while they all look like 612 345 678; else -1. */
  private groupedLength = 0;
  private hasUnmarked = false;
  private hasPadded = false;

  /** Whoever writes 1.800 for 1.8 writes 17.000 too, so beside 17 it is thousands. */
  get showsThousands(): boolean {
    return this.hasUnmarked && this.hasPadded;
  }

  /** Phone and registration numbers come in threes too, but unlike amounts they have one length. */
  get looksLikeGroupedCodes(): boolean {
    return this.groupedLength > 0;
  }

  add(cell: Cell, line: number): void {
    if (typeof cell === "number") {
      this.storedNumbers++;
      return this.addNumber(Number.isInteger(cell), Number.isInteger(cell));
    }
    const text = String(cell);
    if (this.isSurelyText(text)) return;
    if (isPlainNumber(text)) {
      const point = text.indexOf(".");
      if (point < 0) {
        this.hasUnmarked ||= text !== "0" && text.length <= 3;
        return this.addNumber(true, true);
      }
      // Only three decimals could be thousands instead.
      if (text.length - point !== 4) {
        this.fits[","] = false;
        this.marked ??= { line, text };
        return this.addNumber(Number.isInteger(Number(text)), true);
      }
    }
    if (!isMissing(text) && !this.addSpelledNumber(text, line)) this.addOther(text, line);
  }

  /** Learns from a row that is not kept: it can show that the digits in the others are codes. */
  addSkipped(cell: Cell): void {
    if (typeof cell === "string" && /^\d+$/.test(cell) && isCode(cell)) this.hasCode = true;
  }

  /** Spares the parsing of a column that is plainly words. */
  private isSurelyText(text: string): boolean {
    const mayBeOther = this.booleans || this.dateFits.day || this.dateFits.month;
    if (mayBeOther || this.values - this.numbers < 100 + this.numbers) return false;
    if (text !== "") this.values++;
    return true;
  }

  private addNumber(wholeByPoint: boolean, wholeByComma: boolean, groupedLength = -1): void {
    this.values++;
    this.groupedLength = this.numbers++ === 0 || this.groupedLength === groupedLength ? groupedLength : -1;
    this.whole["."] &&= wholeByPoint;
    this.whole[","] &&= wholeByComma;
    this.booleans = this.dateFits.day = this.dateFits.month = false;
  }

  private addSpelledNumber(text: string, line: number): boolean {
    const [byPoint, byComma] = [parseNumber(text, "."), parseNumber(text, ",")];
    if (!Number.isFinite(byPoint) && !Number.isFinite(byComma)) return false;
    this.fits["."] &&= Number.isFinite(byPoint);
    this.fits[","] &&= Number.isFinite(byComma);
    if (byPoint !== byComma) this.marked ??= { line, text };
    this.hasPadded ||= /[.,]\d\d0$/.test(text);
    this.hasCode ||= isCode(toAscii(text));
    if (/[.,]$/.test(text)) this.addDotted(Number.isFinite(byPoint) ? byPoint : byComma, { line, text });
    const isGrouped = /^\d{1,3}(?:[ .]\d{3}){2,}$/.test(text);
    this.addNumber(Number.isSafeInteger(byPoint), Number.isSafeInteger(byComma), isGrouped ? text.length : -1);
    return true;
  }

  private addDotted(number: number, example: Example): void {
    const dotted = (this.dotted ??= { example, count: 0, least: number, most: number });
    dotted.count++;
    dotted.least = Math.min(dotted.least, number);
    dotted.most = Math.max(dotted.most, number);
  }

  private addOther(text: string, line: number): void {
    this.values++;
    this.stray ??= { line, text };
    this.booleans &&= /^(?:true|false)$/i.test(text);
    const byDay = this.dateFits.day ? parseDate(text, "day") : undefined;
    const isIso = byDay !== undefined && text[4] === "-" && text[7] === "-";
    const byMonth = this.dateFits.month ? (isIso ? byDay : parseDate(text, "month")) : undefined;
    this.dateFits.day = byDay !== undefined;
    this.dateFits.month = byMonth !== undefined;
    if (byDay !== byMonth) this.twoWayDate ??= { line, text };
    this.hasTime ||= (byDay ?? byMonth ?? "").length > 10;
  }

  /** The decimal mark with which the numbers can be read, if there is just one. */
  get onlyMark(): DecimalMark | undefined {
    if (this.fits["."] === this.fits[","]) return undefined;
    return this.fits["."] ? "." : ",";
  }

  /** The decimal mark that this column's numbers prove, if they do. */
  provenMark(): DecimalMark | undefined {
    return this.stray || this.dotted || this.hasCode || this.looksLikeGroupedCodes ? undefined : this.onlyMark;
  }
}
