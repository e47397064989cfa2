/** Text from a user's file must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

/** Tells the user something on standard error, which keeps standard output for data. */
export function note(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

const CHUNK_LENGTH = 1 << 16;

/** Writes to standard output in large pieces, no faster than they are read. */
export async function printAll(texts: Iterable<string> | AsyncIterable<string>, signal: AbortSignal): Promise<void> {
  let chunk = "";
  const flush = () => new Promise((resolve) => process.stdout.write(chunk, () => setImmediate(resolve)));
  for await (const text of texts) {
    chunk += text;
    if (chunk.length < CHUNK_LENGTH) continue;
    await flush();
    signal.throwIfAborted();
    chunk = "";
  }
  await flush();
}
