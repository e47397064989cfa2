import { TilestageError } from "../../core/errors.js";

export interface Flag {
  /** One letter; or two, as in `-pk`, where the first is one of the command's `letterGroups`. */
  short?: string;
  /** Other long names. */
  aliases?: readonly string[];
  /** What the help calls the flag's value. A flag without one is a switch. */
  value?: string;
  /** Collects every value. Otherwise the last one counts. */
  multiple?: boolean;
  /** Takes the words after its value as more values, as Python's `nargs` does. */
  greedy?: boolean;
  /** One line. A flag without it is left out of the help. */
  help?: string;
  /** Refuses the flag by name, with this remedy. */
  refused?: string;
}

/** By long name. */
export type Flags = Record<string, Flag>;

export type FlagValues<F extends Flags> = {
  [Name in keyof F]?: F[Name] extends { multiple: true } ? string[] : F[Name] extends { value: string } ? string : true;
};

/** A flag as it was written. */
export interface GivenFlag {
  name: string;
  spelling: string;
  /** Empty for a switch. */
  value: string;
}

export interface Invocation<F extends Flags = Flags> {
  flags: FlagValues<F>;
  /** The same flags, in their order on the command line. */
  given: GivenFlag[];
  positionals: string[];
  /** Aborted by Ctrl-C and SIGTERM. The process ends once `run` has cleaned up and settled. */
  signal: AbortSignal;
}

export interface Command<F extends Flags = Flags> {
  /** What follows the command's name, such as `INPUT... -o OUTPUT`. */
  usage: string;
  description: string;
  flags: F;
  /** Flags that each take the letters of several others, as `-pkC` does: the long name by letter. */
  letterGroups?: Record<string, string>;
  /** Each is what it does, then the whole command line. */
  examples: [what: string, line: string][];
  /** Throws a `TilestageError` to fail. Import heavy modules in here, so that `--help` stays quick. */
  run(invocation: Invocation<F>): Promise<void>;
}

/** Gives `run` the types of the command's flags. */
export function defineCommand<const F extends Flags>(command: Command<F>): Command<F> {
  return command;
}

export function usageError(problem: string, remedy?: string): TilestageError {
  return new TilestageError("config", { problem, remedy });
}
