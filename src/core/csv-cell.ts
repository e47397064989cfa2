/** A text as a CSV cell. An apostrophe keeps a spreadsheet from running it as a formula. */
export function csvCell(text: string): string {
  const harmless = text.replace(/^(?=\s*[-=+@＝＋－＠]|[\t\r])/, "'");
  return /[",;\t\r\n]/.test(harmless) ? `"${harmless.replaceAll('"', '""')}"` : harmless;
}
