// Numbers and users' text, as reports show them.

import { formatCount, plural } from "../../core/figures.js";

const LONGEST_NAME = 80;

/** Text that cannot move the cursor, start a line or reverse what follows it, cut to a length. */
export function harmless(text: string, longest = LONGEST_NAME): string {
  const characters = [...text.slice(0, 2 * longest + 2).replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, escape)];
  return characters.length > longest ? `${characters.slice(0, longest - 1).join("")}…` : characters.join("");
}

function escape(character: string): string {
  return /\s/.test(character) ? " " : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Text that Markdown shows as it is. A code span also stops GitHub's links, mentions and emoji. */
export function code(text: string, longest?: number): string {
  const plain = harmless(text, longest) || " ";
  const fence = "`".repeat(1 + Math.max(0, ...(plain.match(/`+/g) ?? []).map((run) => run.length)));
  const margin = fence.length > 1 ? " " : "";
  return fence + margin + plain + margin + fence;
}

/** A box that GitHub draws in the colour of its kind. */
export function alert(kind: "CAUTION" | "WARNING", text: string): string {
  const lines = text.split("\n").map((line) => `> ${code(line, Infinity)}  \n`);
  return `> [!${kind}]\n${lines.join("")}`;
}

export function markdownTable(head: string[], rows: string[][], numeric: number[]): string {
  const rule = head.map((_, column) => (numeric.includes(column) ? "--:" : "---"));
  // A bar ends a cell even inside a code span. Backslashes before it are doubled, so that they cannot undo its escape.
  const cell = (text: string) => text.replace(/(\\*)\|/g, "$1$1\\|");
  return [head, rule, ...rows].map((row) => `| ${row.map(cell).join(" | ")} |`).join("\n");
}

export function formatArea(squareMetres: number): string {
  return squareMetres < 1e6 ? `${rounded(squareMetres)} m²` : `${rounded(squareMetres / 1e6)} km²`;
}

export function formatLength(metres: number): string {
  return metres < 1000 ? `${rounded(metres)} m` : `${rounded(metres / 1000)} km`;
}

function rounded(value: number): string {
  return value < 100 ? String(Number(value.toPrecision(3))) : formatCount(Math.round(value));
}

export function formatRange(first: number, last: number): string {
  return first === last ? String(first) : `${first}–${last}`;
}

/** The first `most` items, and then how many more there are. */
export function firstFew(items: string[], most: number, noun: string): string[] {
  if (items.length <= most + 1) return items;
  return [...items.slice(0, most), `and ${plural(items.length - most, `more ${noun}`)}`];
}
