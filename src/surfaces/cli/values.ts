import { type GivenFlag, usageError } from "./command.js";

type Written = Pick<GivenFlag, "spelling" | "value">;

export function wrongValue({ spelling, value }: Written, allowed: string) {
  return usageError(`${spelling} takes ${allowed}, not ${JSON.stringify(value)}.`);
}

/** NaN unless the whole text is a decimal number. */
export function toNumber(text: string): number {
  return /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(text) ? Number(text) : NaN;
}

export function numberOf(flag: Written, least: number, most = Infinity): number {
  const number = toNumber(flag.value);
  if (Number.isFinite(number) && number >= least && number <= most) return number;
  throw wrongValue(flag, `a number ${range(least, most)}`);
}

export function wholeOf(flag: Written, least: number, most = Infinity): number {
  const number = toNumber(flag.value);
  if (Number.isSafeInteger(number) && number >= least && number <= most) return number;
  throw wrongValue(flag, `a whole number ${range(least, most)}`);
}

function range(least: number, most: number): string {
  return most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
}

export function choiceOf<Choice extends string>(flag: Written, choices: readonly Choice[]): Choice {
  if (choices.includes(flag.value as Choice)) return flag.value as Choice;
  throw wrongValue(flag, `one of ${choices.map((choice) => JSON.stringify(choice)).join(", ")}`);
}

/** The two sides of a colon. `form` is how a message shows them, such as `OLD:NEW`. */
export function pairOf(flag: Written, form: string, colon = flag.value.indexOf(":")): [string, string] {
  if (colon < 1) throw wrongValue(flag, form);
  return [flag.value.slice(0, colon), flag.value.slice(colon + 1)];
}

export function objectOf(flag: Written, example: string): Record<string, unknown> {
  let parsed: unknown;
  try {
    parsed = JSON.parse(flag.value);
  } catch (error) {
    const problem = `${flag.spelling} was not given valid JSON (${(error as Error).message}).`;
    throw usageError(problem, `Write it as ${example}, and mind the shell's quoting.`);
  }
  if (typeof parsed === "object" && parsed !== null && !Array.isArray(parsed)) return parsed as Record<string, unknown>;
  throw usageError(`${flag.spelling} takes a JSON object.`, `Write it as ${example}.`);
}

/** The value of `--shard`, if it is given. */
export function parseShard(value: string | undefined): { index: number; count: number } | undefined {
  if (value === undefined) return undefined;
  const [index, count] = /^(\d+)\/(\d+)$/.exec(value)?.slice(1).map(Number) ?? [0, 0];
  if (index >= 1 && index <= count) return { index, count };
  throw wrongValue({ spelling: "--shard", value }, "I/N with I from 1 to N, such as 2/8");
}

/** The last use of a flag, with its spelling for messages. */
export function lastGiven(given: GivenFlag[], name: string): GivenFlag | undefined {
  return given.findLast((flag) => flag.name === name);
}

export function wholeGiven(given: GivenFlag[], name: string, least: number, most?: number): number | undefined {
  const flag = lastGiven(given, name);
  return flag && wholeOf(flag, least, most);
}
