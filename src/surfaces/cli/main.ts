#!/usr/bin/env node
import { constants } from "node:os";
import { explainSystemError, TilestageError } from "../../core/errors.js";
import { suggest } from "../../core/suggest.js";
import { VERSION } from "../../core/version.js";
import { note } from "../report/output.js";
import { usageError } from "./command.js";
import { COMMANDS } from "./commands.js";
import { commandHelp, mainHelp } from "./help.js";
import { parseArguments } from "./parse.js";

const FAILED = 1;
const WRONG_USAGE = 2;
/** How long a command may take to clean up after a signal. */
const GRACE_MS = 10_000;

const stop = new AbortController();
let stoppedBy: NodeJS.Signals | undefined;

async function main([name, ...args]: string[]): Promise<void> {
  if (name === "help" && args.length > 0) return main([args[0], "--help"]);
  if (name === undefined || ["help", "--help", "-h"].includes(name)) return print(mainHelp());
  if (["--version", "-v", "-V"].includes(name)) return print(`${VERSION}\n`);
  if (!Object.hasOwn(COMMANDS, name)) throw unknownCommand(name);
  const { command } = await COMMANDS[name].load();
  const invocation = parseArguments(name, command, args);
  if (invocation.flags.help) return print(commandHelp(name, command));
  await command.run({ ...invocation, signal: stop.signal });
}

function print(text: string): void {
  process.stdout.write(text);
}

function unknownCommand(name: string): TilestageError {
  const names = Object.keys(COMMANDS);
  const meant = suggest(name, [...names, "--help", "--version"]);
  if (meant) return usageError(`"${name}" is not a command.`, `Did you mean ${meant}?`);
  const example = /^-|\./.test(name) ? " To make tiles: tilestage tile INPUT -o OUTPUT.pmtiles" : "";
  return usageError(`"${name}" is not a command.`, `The commands are ${names.join(", ")}.${example}`);
}

function fail(thrown: unknown): void {
  const error = explainSystemError(thrown);
  if (error instanceof TilestageError) {
    note(`tilestage: ${error.message}`);
    process.exitCode = error.code === "config" ? WRONG_USAGE : FAILED;
  } else {
    note(`tilestage ${VERSION} failed unexpectedly. Please report this, with the command that you ran.`);
    note(error instanceof Error ? (error.stack ?? error.message) : String(error));
    process.exitCode = FAILED;
  }
}

/** Ends as the signal itself would have, so that a shell's loop stops too. */
function endBy(signal: NodeJS.Signals): void {
  process.removeAllListeners(signal);
  if (process.platform !== "win32") process.kill(process.pid, signal);
  process.exit(128 + constants.signals[signal]);
}

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  // npm passes on the Ctrl-C that the terminal has already sent, so a second signal must not cut the clean-up short.
  process.on(signal, () => {
    stoppedBy ??= signal;
    stop.abort();
    setTimeout(endBy, GRACE_MS, signal);
  });
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE" && !stop.signal.aborted) fail(error);
  stop.abort();
});
process.stderr.on("error", () => {});

try {
  await main(process.argv.slice(2));
} catch (error) {
  if (!stop.signal.aborted) fail(error);
}
if (stoppedBy) endBy(stoppedBy);
