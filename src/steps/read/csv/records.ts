import { TilestageError } from "../../../core/errors.js";
import { MAX_COLUMNS } from "../../../core/features/limits.js";
import { type NamedFile, readRange } from "../files.js";
import type { Row } from "../table/cells.js";

const CHUNK_BYTES = 1 << 16;
const MAX_RECORD_BYTES = 128 << 20;

const [TAB, LF, CR, SPACE, QUOTE] = [9, 10, 13, 32, 34];

/** A place between two records. */
export interface Boundary {
  offset: number;
  line: number;
}

/** The records of a UTF-8 file from one boundary to another, in runs, each with the boundary after it. */
export function* readRecords(
  file: NamedFile,
  separator: string,
  from: Boundary,
  end: number,
): Generator<{ rows: Row[]; next: Boundary }> {
  let { offset, line } = from;
  for (let size = CHUNK_BYTES; offset < end;) {
    const isLast = offset + size >= end;
    const bytes = readRange(file.path, offset, Math.min(end, offset + size));
    // A line end is never inside a character. A last CR may be half of a CRLF.
    const cut = isLast ? bytes.length : Math.max(bytes.lastIndexOf(LF), bytes.lastIndexOf(CR, -2)) + 1;
    const text = bytes.toString("utf8", 0, cut);
    const run = splitRecords(text, separator, line);
    if (run.openQuote && (isLast || run.openQuote.isBroken)) throw unclosedQuote(file.label, run.openQuote.line);
    if (run.rows.some(({ cells }) => cells.length > MAX_COLUMNS))
      throw tooLong(file.label, line, `${MAX_COLUMNS} fields`);
    if (run.length === 0 && !isLast) {
      if (size < MAX_RECORD_BYTES) size *= 2;
      else if (run.openQuote) throw unclosedQuote(file.label, run.openQuote.line);
      else throw tooLong(file.label, line, `${MAX_RECORD_BYTES >> 20} MiB`);
      continue;
    }
    offset = isLast ? end : offset + cut - Buffer.byteLength(text.slice(run.length));
    line = run.line;
    size = CHUNK_BYTES;
    yield { rows: run.rows, next: { offset, line } };
  }
}

/**
 * Splits whole lines into records, leaving out blank ones, up to the record with a quote that the text does not close.
 * A quote has no meaning inside a field, and `"Big" Apple` is read as written. Any run of spaces is one separator.
 */
export function splitRecords(text: string, separator: string, firstLine: number) {
  const mark = separator.charCodeAt(0);
  const rows: Row[] = [];
  const isPadding = (code: number) => code === SPACE || (code === TAB && mark !== TAB) || code === 0xfeff;
  let [at, line] = [0, firstLine];
  while (at < text.length) {
    const [start, startLine] = [at, line];
    const cells: string[] = [];
    let isBlank = true;
    let code: number;
    do {
      while (isPadding(text.charCodeAt(at))) at++;
      const fieldStart = at;
      let cell: string | undefined;
      if (text.charCodeAt(at) === QUOTE) {
        let close = text.indexOf('"', at + 1);
        while (close >= 0 && text.charCodeAt(close + 1) === QUOTE) close = text.indexOf('"', close + 2);
        const inner = close < 0 ? "" : text.slice(at + 1, close);
        const breaks = inner.includes("\n") || inner.includes("\r") ? inner.split(/\r\n?|\n/).length - 1 : 0;
        at = close + 1;
        while (mark !== SPACE && isPadding(text.charCodeAt(at))) at++;
        code = text.charCodeAt(at);
        const endsField = code === mark || code === LF || code === CR || at === text.length;
        if (close < 0 || (breaks > 0 && !endsField)) {
          return { rows, length: start, line: startLine, openQuote: { line, isBroken: close >= 0 } };
        }
        if (endsField) cell = inner.includes('"') ? inner.replaceAll('""', '"') : inner;
        if (breaks > 0) cell = cell?.replace(/\r\n?/g, "\n");
        line += breaks;
      }
      while ((code = text.charCodeAt(at)) !== mark && code !== LF && code !== CR && at < text.length) at++;
      cell = (cell ?? text.slice(fieldStart, at)).trim();
      if (cells.length <= MAX_COLUMNS) cells.push(cell);
      if (cell !== "") isBlank = false;
      at++;
    } while (code === mark);
    if (code === CR && text.charCodeAt(at) === LF) at++;
    line++;
    if (!isBlank) rows.push({ line: startLine, cells });
  }
  return { rows, length: text.length, line, openQuote: undefined };
}

function unclosedQuote(file: string, line: number): TilestageError {
  return new TilestageError("input", {
    file,
    place: `line ${line}`,
    problem: "A quote opens a field here and is never properly closed.",
    remedy: 'Close it, and write any quote inside a field twice (""). If the file is cut short, download it again.',
  });
}

function tooLong(file: string, line: number, limit: string): TilestageError {
  return new TilestageError("limit", {
    file,
    place: `from line ${line}`,
    problem: `A row has more than ${limit}, which is the limit.`,
    remedy: "Check that this is a table with one row on each line, and check `separator` (--separator).",
  });
}
