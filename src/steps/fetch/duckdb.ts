import { join } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { findPeer, runPeer } from "../peers/run-peer.js";
import { scratchFolder } from "../read/files.js";
import { expand, isFolder, literalPath } from "../read/glob.js";

/** Comments, texts, quoted names, and the ends of statements. */
const TOKEN = /--.*|\/\*[^]*?\*\/|\b[eE]'(?:[^'\\]|\\[^]|'')*'|'(?:[^']|'')*'|"(?:[^"]|"")*"|(\$\w*\$)[^]*?\1|;/g;
const QUERY = /^(\(|(select|with|from|values|pivot|unpivot)\b)/i;
/** What may come before it. A file that was merely found in `data/` must not copy, insert or drop. */
const PREPARATION = /^(install|load|set|use|create|attach)\b/i;

/** Runs a query with DuckDB, from the project's root. Gives a Parquet file of its result, and the files that it names. */
export async function runQuery(
  sql: string,
  label: string,
  { root, scratch, signal }: { root: string; scratch: string; signal?: AbortSignal },
) {
  const fault = (problem: string, remedy: string) => new TilestageError("input", { file: label, problem, remedy });
  const { statements, texts } = split(sql);
  const last = statements.pop() ?? "";
  if (!QUERY.test(last) || !statements.every((statement) => PREPARATION.test(statement)))
    throw fault(
      "This is not a query.",
      "End it with one SELECT, after nothing but INSTALL, LOAD, SET, USE, CREATE and ATTACH.",
    );
  const module = findPeer("@duckdb/node-api", root);
  if (!module) throw fault("A query needs DuckDB.", "Run `npm install --save-dev @duckdb/node-api`.");
  const path = join(scratchFolder(scratch), "result.parquet");
  const task = { peer: "@duckdb/node-api", module, preparations: statements, sql: last, output: path } as const;
  const { code, stderr } = await runPeer(task, root, signal);
  if (code !== 0) {
    // The line that DuckDB quotes, and the addresses that it names, may hold secrets.
    const [said] = stderr.replace(/^ERROR: /, "").split(/\n\s*LINE \d+:/);
    const safe = said
      .replace(/(\w+:\/\/)(?:[^\s/]*@)?([^\s/"'?]*)[^\s"']*/g, "$1$2/…")
      .replace(/(password=)\S+/gi, "$1…");
    throw fault(
      `The query failed: ${safe.replace(/\s+/g, " ").trim().replace(/\.$/, "") || code}.`,
      "Paths in it start from the project's root.",
    );
  }
  return { path, reads: (await Promise.all(texts.map((text) => filesNamed(text, root)))).flat() };
}

function split(sql: string) {
  const texts: string[] = [];
  const marked = sql.replace(TOKEN, (token) => {
    if (/^['"]/.test(token)) texts.push(token.slice(1, -1).replaceAll(token[0].repeat(2), token[0]));
    return token === ";" ? "\0" : /^[-/]/.test(token) ? " " : token;
  });
  return {
    statements: marked
      .split("\0")
      .map((statement) => statement.trim())
      .filter(Boolean),
    texts,
  };
}

async function filesNamed(text: string, root: string): Promise<string[]> {
  const path = literalPath(text, root);
  if (path) return isFolder(path) ? [] : [path];
  // A regular expression has stars too, but seldom ends as a file's name does.
  return /^[^:]*[*?[].*\.\w+$|^[\w./-]+\/\*+$/.test(text) ? expand(text, root).catch(() => []) : [];
}
