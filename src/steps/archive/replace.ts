import { createHash, randomBytes } from "node:crypto";
import { existsSync, mkdirSync } from "node:fs";
import { readdir, realpath, rm, stat } from "node:fs/promises";
import { hostname } from "node:os";
import { basename, dirname, join, resolve, sep } from "node:path";
import { explainSystemError, TilestageError } from "../../core/errors.js";
import { discard, moveSoon } from "./busy-files.js";

/** Tells this machine's temporary files from those of another that shares the disk. */
const MACHINE = createHash("sha256").update(hostname()).digest("hex").slice(0, 6);
const TEMPORARY = new RegExp(`^\\.tilestage-${MACHINE}-(\\d+)-[0-9a-f]{8}\\.tmp$`);

/** Has `write` make a file under a temporary name, which then takes the place of `path` in one step. */
export function replaceFile<Result>(path: string, write: (temporary: string) => Promise<Result>): Promise<Result> {
  return withTemporary(path, async (temporary, destination) => {
    await checkFileTarget(path);
    const result = await write(temporary);
    await moveSoon(temporary, destination, path);
    return result;
  });
}

/** Refuses a path that a new file must not take the place of: a folder, a device or a pipe. */
export async function checkFileTarget(path: string): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  if (!existing || existing.isFile()) return;
  const problem = `This is ${existing.isDirectory() ? "a folder" : "a device or a pipe"}, where a file is needed.`;
  throw new TilestageError("output", { file: path, problem, remedy: "Name an ordinary file." });
}

/** Gives `work` a free name beside `path`, and the place that `path` leads to. Nothing is left under that name. */
export async function withTemporary<Result>(
  path: string,
  work: (temporary: string, destination: string) => Promise<Result>,
): Promise<Result> {
  const destination = await realpath(path).catch(() => resolve(path));
  const folder = dirname(destination);
  const temporary = temporaryIn(folder);
  try {
    ensureFolder(folder);
    await removeAbandoned(folder);
    return await work(temporary, destination);
  } catch (error) {
    throw explainWriteError(error, path, temporary);
  } finally {
    discard(temporary);
  }
}

/** On Windows, even a recursive `mkdir` fails at the root of a drive or a share. */
export function ensureFolder(folder: string): void {
  if (!existsSync(join(folder, sep))) mkdirSync(folder, { recursive: true });
}

export function temporaryIn(folder: string): string {
  return join(folder, `.tilestage-${MACHINE}-${process.pid}-${randomBytes(4).toString("hex")}.tmp`);
}

/** Removes what killed runs left behind. */
export async function removeAbandoned(folder: string): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    const pid = TEMPORARY.exec(name)?.[1];
    if (pid && !isRunning(Number(pid))) await rm(join(folder, name), { recursive: true, force: true }).catch(() => {});
  }
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Names the output in the message, since the user has never heard of the temporary file. */
function explainWriteError(error: unknown, path: string, temporary: string): unknown {
  if (!(error instanceof Error) || !("syscall" in error)) return error;
  const { code, syscall, path: failed } = error as NodeJS.ErrnoException;
  if (failed && syscall !== "mkdir" && !failed.includes(basename(temporary))) return explainSystemError(error);
  // Making a folder where a file is gives EEXIST.
  const explained = explainSystemError(Object.assign(error, { path, code: code === "EEXIST" ? "ENOTDIR" : code }));
  if (explained !== error) return explained;
  const problem = `This cannot be written (${code}).`;
  return new TilestageError("output", { file: path, problem, remedy: "Check the path and the disk." });
}
