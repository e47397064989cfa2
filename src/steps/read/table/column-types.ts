import { TilestageError } from "../../../core/errors.js";
import type { ColumnType, Value } from "../../../core/features/batch.js";
import type { Format } from "../../../core/summary/site.js";
import { type Cell, isMissing, quote } from "./cells.js";
import { type DateOrder, parseDate } from "./dates.js";
import { type DecimalMark, parseNumber } from "./numbers.js";
import type { ColumnProfile, Example } from "./profile.js";
import { undress } from "./signs.js";
import { atRow, type Report } from "./tally.js";
import { wordSet, wordsOf } from "./words.js";

/** How one column's cells become values. */
export interface ColumnRule {
  type: ColumnType;
  mark?: DecimalMark;
  order?: DateOrder;
  /** What the signs on its numbers say. */
  format?: Format;
}

/** What the rest of a table says about how it spells numbers. */
export interface TypeContext extends Report {
  /** The user's `decimal`. */
  given?: DecimalMark;
  /** The marks that the table's columns prove. */
  proven: Set<DecimalMark>;
  /** Whether the format makes a decimal point the natural reading, as commas between fields do. */
  favoursPoint: boolean;
  /** Whether it is to be matched to shapes. Other tables keep the reading that release 0.1 gave them. */
  isValuesAlone?: boolean;
  /** Whether numbers are stored as numbers, so that digits stored as text were meant as text. */
  storesNumbers?: boolean;
}

const MARK_NAMES = { ".": "point", ",": "comma" };
const TEXT: ColumnRule = { type: "text" };
const MEASURES = wordSet(`ele elev elevation alt altitude height höhe depth speed course temp temperature atemp
  distance length weight area value amount`);
const LABELS = wordSet(`id no nr num number code ref label item rank ranking rang place platz pos position order
  ordinal section chapter paragraph step version floor district bezirk sorszám lp`);

export function decideRule(name: string, profile: ColumnProfile, context: TypeContext): ColumnRule {
  const { values, numbers, stray, dateFits, twoWayDate } = profile;
  const keepText = (why: string) => (context.notices.push(`The column ${quote(name)} is read as text: ${why}.`), TEXT);
  if (values === 0 || profile.hasCode) return TEXT;
  if (profile.booleans) return { type: "boolean" };
  if (dateFits.day && dateFits.month && twoWayDate) {
    return keepText(`its dates, such as ${cite(twoWayDate, context)}, could have the day or the month first`);
  }
  if (dateFits.day || dateFits.month) {
    return { type: profile.hasTime ? "datetime" : "date", order: dateFits.day ? "day" : "month" };
  }
  if (stray) return numbers >= values / 2 ? keepText(`${cite(stray, context)} is not a number`) : TEXT;
  if (profile.dotted && holdsOrdinals(name, profile, context))
    return keepText(`values such as ${cite(profile.dotted.example, context)} look like ordinals or labels`);
  if (profile.looksLikeGroupedCodes) return keepText("its digits are grouped like phone or registration numbers");
  if (context.storesNumbers && profile.storedNumbers === 0 && !profile.marked)
    return keepText("the file stores its numbers as text");
  const mark = decideMark(name, profile, context);
  if (mark) return { type: profile.whole[mark] ? "integer" : "real", mark };
  const example = profile.marked ? `, such as ${cite(profile.marked, context)},` : "";
  return keepText(`its numbers${example} do not all use the table's decimal mark (see \`decimal\`, --decimal)`);
}

/** Whether 3. means "third" in this column, and not 3.0. */
function holdsOrdinals(name: string, { dotted, whole, storedNumbers }: ColumnProfile, context: TypeContext): boolean {
  if (!dotted) return false;
  const words = wordsOf(name);
  if (words.some((word) => MEASURES.has(word))) return false;
  if (name === "#" || words.some((word) => LABELS.has(word))) return true;
  const mark = dotted.example.text.endsWith(".") ? "." : ",";
  if (!whole[mark] || dotted.least <= 0) return false;
  const isForeign = (context.given ?? (context.proven.size === 1 ? [...context.proven][0] : mark)) !== mark;
  const isRun = dotted.most > dotted.least && dotted.most - dotted.least < dotted.count;
  return isForeign || dotted.least === 1 || isRun || Boolean(context.storesNumbers && storedNumbers === 0);
}

/** The decimal mark of a column of numbers; nothing if no one mark fits it and its table. */
export function decideMark(name: string, profile: ColumnProfile, context: TypeContext): DecimalMark | undefined {
  const { fits, marked } = profile;
  const { given, proven, favoursPoint } = context;
  if (!marked) return ".";
  if (given) return fits[given] ? given : undefined;
  // Among decimal points, "1,2" is likelier a list than a number.
  if (!fits["."]) return fits[","] && !(favoursPoint && proven.has(".")) ? "," : undefined;
  if (!fits[","]) return ".";
  if (proven.size === 0 && profile.showsThousands && (!favoursPoint || context.isValuesAlone)) {
    const other = marked.text.includes(".") ? "," : ".";
    const why = "as a decimal would not be padded with zeros beside whole numbers";
    context.notices.push(readAs(name, marked, other, why, context));
    return other;
  }
  if (favoursPoint && marked.text.includes(".") && (proven.size === 0 || proven.has("."))) return ".";
  const [mark] = proven;
  if (proven.size !== 1) {
    const [byPoint, byComma] = [parseNumber(marked.text, "."), parseNumber(marked.text, ",")];
    throw new TilestageError("input", {
      ...atRow(context, marked.line),
      problem: `${quote(marked.text)} in the column ${quote(name)} could be ${byPoint} or ${byComma}.`,
      remedy: 'Set `decimal` (--decimal) to the decimal mark: "." for the first, "," for the second.',
    });
  }
  if (!marked.text.includes(mark)) {
    const why = `because the table's other numbers have a decimal ${MARK_NAMES[mark]}`;
    context.notices.push(readAs(name, marked, mark, why, context));
  }
  return mark;
}

const readAs = (name: string, example: Example, mark: DecimalMark, why: string, context: TypeContext) =>
  `In the column ${quote(name)}, ${cite(example, context)} is read as ${parseNumber(example.text, mark)}, ${why}. ` +
  "Set `decimal` (--decimal) to be sure.";

const cite = ({ text, line }: Example, { unit }: TypeContext) => `${quote(text)} (${unit} ${line})`;

export function toColumnValue(cell: Cell | undefined, rule: ColumnRule): Value | undefined {
  if (cell === undefined || cell === "") return undefined;
  if (rule.type === "text") return String(cell);
  if (typeof cell !== "string") return cell;
  if (rule.order) return parseDate(cell, rule.order);
  if (rule.type === "boolean") return isMissing(cell) ? undefined : cell.toLowerCase() === "true";
  const number = parseNumber(cell, rule.mark ?? ".");
  if (!Number.isNaN(number)) return number;
  const undressed = parseNumber(undress(cell), rule.mark ?? ".");
  return Number.isNaN(undressed) ? undefined : undressed;
}
