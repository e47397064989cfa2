import { TilestageError } from "../../../core/errors.js";
import { MAX_COLUMNS } from "../../../core/features/limits.js";
import { type NamedFile, readRange } from "../files.js";
import { quote } from "../table/cells.js";
import { findHeader, SAMPLE_ROWS } from "../table/header.js";
import type { TableOptions } from "../table/options.js";
import { type Boundary, splitRecords } from "./records.js";

const SAMPLE_BYTES = 1 << 18;

/** In a tie the earlier wins, as it is the less likely to be there by chance. */
const USUAL_SEPARATORS = ["\t", ";", "|", ","];

/** These are in ordinary text too, so they count only if they reveal columns of coordinates. */
const RARE_SEPARATORS = [" ", ":", "^", "~", "#", "\x1f", "\x01", "¦", "，"];

/** The separator of a UTF-8 file, and where its records start: after any `sep=` line. */
export function findDialect(file: NamedFile, options: TableOptions) {
  const bytes = readRange(file.path, 0, SAMPLE_BYTES);
  const text = bytes.toString();
  const hint = /^\ufeff?"?sep=([^\r\n"])"?[^\w\r\n]*(?:\r\n?|\n)/i.exec(text);
  const from: Boundary = hint ? { offset: Buffer.byteLength(hint[0]), line: 2 } : { offset: 0, line: 1 };
  const separator = checkSeparator(options.separator, file.label) ?? hint?.[1];
  if (separator) return { separator, from };

  function score(candidate: string): number {
    const { rows, openQuote } = splitRecords(text, candidate, 1);
    const isCut = bytes.length === SAMPLE_BYTES && !openQuote && rows.length > 1;
    const sample = rows.slice(0, isCut ? -1 : undefined).slice(0, SAMPLE_ROWS);
    if (sample.length === 0) return 0;
    // Too wide to judge, or to read: if nothing else fits, the reader will say so.
    if (sample.some(({ cells }) => cells.length > MAX_COLUMNS)) return 0.02;
    const { index, cells, geometry } = findHeader(sample, options);
    const agreement =
      sample.filter((row, at) => at >= index && row.cells.length === cells.length).length / sample.length;
    const isNamed = index >= 0 && geometry.length > 0;
    if (RARE_SEPARATORS.includes(candidate)) return isNamed && geometry[0].form === "xy" ? 1.5 + agreement : 0;
    // One column is what every wrong separator gives.
    if (cells.length === 1) return isNamed && !/[\t;|,]/.test(String(cells[0])) ? 2 + agreement * 0.99 : 0.01;
    return (isNamed ? 2 : geometry.length > 0 ? 0.5 : 0) + agreement;
  }

  const bestOf = (candidates: string[]) =>
    candidates.map((mark) => ({ mark, score: score(mark) })).reduce((a, b) => (b.score > a.score ? b : a));
  const present = USUAL_SEPARATORS.filter((mark) => text.includes(mark));
  const usual = bestOf([...new Set([...present, ",", "\t"])]);
  if (usual.score >= 2 || !options.wantsGeometry) return { separator: usual.mark, from };
  const rare = bestOf(RARE_SEPARATORS);
  return { separator: rare.score > 2 ? rare.mark : usual.mark, from };
}

function checkSeparator(given: string | undefined, file: string): string | undefined {
  if (given === undefined) return undefined;
  if (/^(tab|\\t)$/i.test(given)) return "\t";
  if (/^[^"\r\n]$/.test(given)) return given;
  throw new TilestageError("config", {
    file,
    problem: `${quote(given)} cannot be a separator.`,
    remedy: "Set `separator` (--separator) to one character other than a quote, or to `tab`.",
  });
}
