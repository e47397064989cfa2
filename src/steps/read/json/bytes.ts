export const TAB = 0x09;
export const NEWLINE = 0x0a;
const RETURN = 0x0d;
export const RECORD_SEPARATOR = 0x1e;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const OPEN_ARRAY = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;

export function isSpace(byte: number): boolean {
  return byte <= SPACE && (byte === SPACE || byte === NEWLINE || byte === RETURN || byte === TAB);
}

export function skipSpace(bytes: Uint8Array, at: number): number {
  while (isSpace(bytes[at])) at++;
  return at;
}

/** What may stand between top-level values: space, commas, record separators, and the bytes of a byte-order mark. */
export function isSeparator(byte: number): boolean {
  return (
    isSpace(byte) || byte === COMMA || byte === RECORD_SEPARATOR || byte === 0xef || byte === 0xbb || byte === 0xbf
  );
}
