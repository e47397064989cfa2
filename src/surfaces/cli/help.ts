import type { Command, Flag } from "./command.js";
import { COMMANDS } from "./commands.js";
import { HELP_FLAGS } from "./parse.js";

const WIDTH = 100;
const WIDEST_TERM = 38;

export function mainHelp(): string {
  return paragraphs(
    "Usage: tilestage COMMAND [flags]",
    "Turns vector data into map tiles.",
    `Commands:\n${table(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]))}`,
    `Flags:\n${table([
      ["-h, --help", "Show this help, or a command's: tilestage tile --help"],
      ["-v, --version", "Show the version"],
    ])}`,
    examples([
      ["Tile a file", "tilestage tile parcels.shp -o parcels.pmtiles"],
      ["Look at the result", "tilestage serve parcels.pmtiles"],
    ]),
  );
}

export function commandHelp(name: string, command: Command): string {
  const flags = Object.entries<Flag>({ ...command.flags, ...HELP_FLAGS }).filter(([, flag]) => flag.help);
  return paragraphs(
    `Usage: tilestage ${name} ${command.usage}`.trimEnd(),
    wrap(command.description, WIDTH).join("\n"),
    examples(command.examples),
    `Flags:\n${table(flags.map(([long, flag]) => [term(long, flag), flag.help!]))}`,
  );
}

function term(long: string, { short, value }: Flag): string {
  return `${short ? `-${short}, ` : "    "}--${long}${value ? ` ${value}` : ""}`;
}

function examples(list: Command["examples"]): string {
  return `Examples:\n${list.map(([what, line]) => `  # ${what}\n  ${line}`).join("\n\n")}`;
}

function paragraphs(...texts: string[]): string {
  return `${texts.join("\n\n")}\n`;
}

function table(rows: [term: string, text: string][]): string {
  const column = 4 + Math.max(...rows.map(([left]) => (left.length > WIDEST_TERM ? 0 : left.length)));
  const newLine = `\n${" ".repeat(column)}`;
  const lines = rows.map(([left, text]) => {
    const start = left.length > WIDEST_TERM ? `  ${left}${newLine}` : `  ${left}`.padEnd(column);
    return start + wrap(text, WIDTH - column).join(newLine);
  });
  return lines.join("\n");
}

/** A word that is wider than a line gets one to itself. */
function wrap(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, "g")) ?? [];
}
