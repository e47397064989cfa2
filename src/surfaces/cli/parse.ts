import { parseArgs } from "node:util";
import { suggest } from "../../core/suggest.js";
import { type Command, type Flags, type GivenFlag, type Invocation, usageError } from "./command.js";

export const HELP_FLAGS = { help: { short: "h", help: "Show this help" } } satisfies Flags;

/** Reads arguments as getopt does: `-z9`, `-z 9`, `-fz9`, `--name=x`, `--name x`, and `--` before odd file names. */
export function parseArguments(name: string, command: Command, args: string[]): Omit<Invocation, "signal"> {
  const flags: Flags = { ...HELP_FLAGS, ...command.flags };
  const groups = Object.entries(command.letterGroups ?? {});
  const options: Record<string, { type: "string" | "boolean"; short?: string }> = {};
  /** The long name that each spelling stands for. */
  const names = new Map<string, string>();
  for (const [long, { short, value, aliases = [] }] of Object.entries(flags)) {
    for (const alias of [long, ...aliases]) {
      options[alias] = { type: value ? "string" : "boolean" };
      names.set(`--${alias}`, long);
    }
    if (short) names.set(`-${short}`, long);
    if (short?.length === 1) options[long].short = short;
  }
  for (const [short, long] of groups) options[long] = { type: "string", short };

  const given: GivenFlag[] = [];
  const values: Record<string, string | string[] | true> = {};
  const positionals: string[] = [];
  const take = (spelling: string, value: string | undefined) => {
    const long = names.get(spelling);
    if (long === undefined) throw unknownFlag(spelling, name, flags);
    const flag = flags[long];
    if (flag.refused) throw usageError(`${bothNames(spelling, long)} is not supported.`, flag.refused);
    if (flag.value && value === undefined) throw missingValue(spelling, flag.value);
    if (!flag.value && value !== undefined) throw usageError(`${spelling} takes no value.`, `Leave out "=${value}".`);
    given.push({ name: long, spelling, value: value ?? "" });
    if (flag.multiple) ((values[long] ??= []) as string[]).push(value!);
    else values[long] = value ?? true;
  };
  let greedy: string | undefined;
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind === "positional" && greedy) take(greedy, token.value);
    else if (token.kind === "positional") positionals.push(token.value);
    else greedy = token.kind === "option" && flags[token.name]?.greedy ? token.rawName : undefined;
    if (token.kind !== "option") continue;
    const group = groups.find(([, long]) => long === token.name);
    if (group) {
      if (!token.value) throw missingValue(token.rawName, "LETTERS");
      for (const letter of token.value) take(`-${group[0]}${letter}`, undefined);
    } else {
      // In `-o --force`, the value was forgotten.
      const forgotten = !token.inlineValue && names.has(token.value?.split("=")[0] ?? "");
      take(token.rawName, forgotten ? undefined : token.value);
    }
  }
  return { flags: values as Invocation["flags"], given, positionals };
}

function bothNames(spelling: string, long: string): string {
  return spelling.startsWith("--") ? spelling : `${spelling} (--${long})`;
}

function missingValue(spelling: string, placeholder: string) {
  return usageError(`${spelling} needs a value.`, `Write ${spelling} ${placeholder}.`);
}

function unknownFlag(spelling: string, command: string, flags: Flags) {
  const usable = Object.entries(flags).filter(([, flag]) => !flag.refused);
  const known = usable.flatMap(([long, { aliases = [] }]) => [long, ...aliases]);
  const word = spelling.slice(2);
  const meant = spelling.startsWith("--") && (known.find((long) => long.startsWith(word)) ?? suggest(word, known));
  const remedy = meant ? `Did you mean --${meant}?` : `See tilestage ${command} --help.`;
  return usageError(`${spelling} is not a flag of tilestage ${command}.`, remedy);
}
