// Runs a program to its end, and measures its wall time and peak resident memory.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const CLI = fileURLToPath(new URL("../lib/cli.js", import.meta.url));
const PROBE = fileURLToPath(new URL("peak-memory.cjs", import.meta.url));
const POLL_MILLISECONDS = 25;

/**
 * Gives `{ seconds, mebibytes }`, or throws with the end of the program's standard error.
 * Node reports its own peak as it exits. Another program's comes from /proc on Linux and from time(1) on macOS, and is
 * NaN elsewhere. Threads are counted, and child processes are not.
 */
export async function measure(program, args, { cwd, env } = {}) {
  const isNode = program === process.execPath;
  const timed = !isNode && process.platform === "darwin";
  const [command, ...words] = timed
    ? ["/usr/bin/time", "-l", program, ...args]
    : [program, ...(isNode ? ["--require", PROBE] : []), ...args];

  const start = performance.now();
  const child = spawn(command, words, { cwd, env, stdio: ["ignore", "ignore", "pipe", isNode ? "pipe" : "ignore"] });
  let errors = "";
  let kibibytes = NaN;
  child.stderr.on("data", (text) => (errors = (errors + text).slice(-4000)));
  child.stdio[3]?.on("data", (text) => (kibibytes = Number(text)));
  const poll = () => (kibibytes = highWaterMark(child.pid) ?? kibibytes);
  const timer = !isNode && process.platform === "linux" ? setInterval(poll, POLL_MILLISECONDS) : undefined;
  const [status, signal] = await once(child, "close").finally(() => clearInterval(timer));
  const seconds = (performance.now() - start) / 1000;

  if (status !== 0) throw new Error(`${[program, ...args].join(" ")} ended with ${signal ?? status}:\n${errors}`);
  if (timed) kibibytes = Number(/(\d+)\s+maximum resident/.exec(errors)?.[1]) / 1024;
  return { seconds, mebibytes: kibibytes / 1024 };
}

/** Measures the compiled command. */
export function tilestage(args, options) {
  return measure(process.execPath, [CLI, ...args], options);
}

function highWaterMark(pid) {
  try {
    return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]);
  } catch {
    // The process has just ended.
    return undefined;
  }
}
