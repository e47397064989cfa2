import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { onTestFinished } from "vitest";

/** Where a program is on PATH, if it is. */
export function findProgram(name) {
  const file = process.platform === "win32" ? `${name}.exe` : name;
  const paths = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, file));
  return paths.find((path) => existsSync(path));
}

/** A child process with the environment of a user's shell, whose output collects in `output`. */
function start(command, words, { cwd, env, shell }) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(VITEST|NODE_ENV$|npm_(?!config_))/.test(name));
  const child = spawn(command, words, { cwd, shell, env: { ...Object.fromEntries(inherited), ...env } });
  child.output = "";
  child.stdin.end();
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (text) => (child.output += stripVTControlCharacters(text)));
  child.closed = once(child, "close");
  return child;
}

/** Runs a line in the system's shell, and gives its output. It must succeed. */
export async function shell(line, cwd, env) {
  const quick = { npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };
  const trusted = /^npm (install|ci)/.test(line) && { NODE_EXTRA_CA_CERTS: process.env.REGISTRY_CA_CERTS };
  const child = start(line, [], { cwd, env: { ...quick, ...trusted, ...env }, shell: true });
  const [status] = await child.closed;
  if (status !== 0) throw new Error(`${line} failed with ${status}:\n${child.output}`);
  return child.output;
}

/** Starts a Node script, which is stopped when the test ends. */
export function startScript(words, cwd, env) {
  const child = start(process.execPath, words, { cwd, env });
  onTestFinished(() => (child.kill(), child.closed));
  return child;
}

/** Waits until a script has printed something that matches, and gives that. */
export async function printed(child, pattern) {
  while (!pattern.test(child.output)) {
    if (child.exitCode !== null) throw new Error(`It ended without printing ${pattern}:\n${child.output}`);
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  return pattern.exec(child.output)[0];
}

/** Starts a server's script, and gives the process with the `url` that it prints. */
export async function startServer(words, cwd, env) {
  const child = startScript(words, cwd, env);
  return Object.assign(child, { url: await printed(child, /http:\/\/[\w.]+:\d+\/\S*(?=\s)/) });
}
