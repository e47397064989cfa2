// Heavy optional packages run in a process of their own, which has the folder that they need and gives its memory back.
import { execFile } from "node:child_process";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

export type PeerTask =
  | { peer: "gdal3.js"; module: string; input: string; open: string[]; words: string[]; output: string }
  | { peer: "@duckdb/node-api"; module: string; preparations: string[]; sql: string; output: string };

export interface Ending {
  /** The exit code, or a system's code such as ENOENT. */
  code: number | string;
  stderr: string;
}

/** Where a package is, if the project has it or it stands beside this one. */
export function findPeer(name: string, root = "."): string | undefined {
  for (const from of [resolve(root, "package.json"), import.meta.url]) {
    try {
      return createRequire(from).resolve(name);
    } catch {
      // It may be in the other place.
    }
  }
}

export function runPeer(task: PeerTask, cwd: string, signal?: AbortSignal): Promise<Ending> {
  const script = fileURLToPath(new URL("peer.js", import.meta.url));
  return runProgram(process.execPath, [script], { cwd, signal }, JSON.stringify(task));
}

export async function runProgram(
  program: string,
  words: string[],
  options: { cwd: string; signal?: AbortSignal },
  input = "",
) {
  const ending = await new Promise<Ending>((done) => {
    const child = execFile(program, words, { ...options, maxBuffer: 1 << 28 }, (error, _, stderr) =>
      done({ code: error ? (error.code ?? error.signal ?? 1) : 0, stderr }),
    );
    child.stdin?.on("error", () => {}).end(input);
  });
  options.signal?.throwIfAborted();
  return ending;
}
