const PLUS = 0x2b;
const MINUS = 0x2d;
const DOT = 0x2e;
const ZERO = 0x30;
const LOWER_E = 0x65;

/** Whole numbers of this many digits, and these powers of ten, are exact as doubles. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/**
 * Reads the JSON number at `start` into `out[slot]`, rounded as `Number` rounds it, and gives the position after it,
 * or -1 if there is none. The result goes through an array because a returned double would be boxed.
 */
export function readNumber(bytes: Buffer, start: number, out: Float64Array, slot: number): number {
  const negative = bytes[start] === MINUS;
  const first = negative ? start + 1 : start;
  let at = first;
  // These two wrap past nine digits, and are then not used.
  let whole = 0;
  let fraction = 0;
  // Only a digit gives less than ten.
  let digit = bytes[at] ^ ZERO;
  for (; digit < 10; digit = bytes[++at] ^ ZERO) whole = (Math.imul(whole, 10) + digit) | 0;
  const wholeDigits = at - first;
  if (wholeDigits === 0 || (wholeDigits > 1 && bytes[first] === ZERO)) return -1;
  let decimals = 0;
  if (digit === (DOT ^ ZERO)) {
    const dot = at;
    for (digit = bytes[++at] ^ ZERO; digit < 10; digit = bytes[++at] ^ ZERO) {
      fraction = (Math.imul(fraction, 10) + digit) | 0;
    }
    decimals = at - dot - 1;
    if (decimals === 0) return -1;
  }
  if (((digit ^ ZERO) | 0x20) === LOWER_E) return readExponent(bytes, start, at + 1, out, slot);
  if (wholeDigits > 9 || decimals > 9 || wholeDigits + decimals > EXACT_DIGITS) {
    readLongDecimal(bytes, first, at, decimals, out, slot);
    if (negative) out[slot] = -out[slot];
  } else {
    // One division of two exact numbers is correctly rounded.
    const scale = POWERS_OF_TEN[decimals];
    const value = (whole * scale + fraction) / scale;
    out[slot] = negative ? -value : value;
  }
  return at;
}

function readExponent(bytes: Buffer, start: number, at: number, out: Float64Array, slot: number): number {
  if (bytes[at] === PLUS || bytes[at] === MINUS) at++;
  const first = at;
  while (bytes[at] >= ZERO && bytes[at] <= ZERO + 9) at++;
  if (at === first) return -1;
  out[slot] = Number(bytes.toString("latin1", start, at));
  return at;
}

/**
 * Doubles printed in full have 16 to 21 digits, too many to be exact. So the digits are held as the sum of two
 * doubles and divided to about 100 bits, which settles the rounding unless the number is all but halfway.
 */
function readLongDecimal(bytes: Buffer, start: number, end: number, decimals: number, out: Float64Array, slot: number) {
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let at = start;
  for (let digits = 0; at < end && digits < EXACT_DIGITS; at++) {
    if (bytes[at] === DOT) continue;
    head = head * 10 + (bytes[at] - ZERO);
    digits++;
  }
  for (; at < end; at++) {
    if (bytes[at] === DOT) continue;
    tail = tail * 10 + (bytes[at] - ZERO);
    tailDigits++;
  }
  if (tailDigits <= EXACT_DIGITS && decimals < POWERS_OF_TEN.length) {
    const shift = POWERS_OF_TEN[tailDigits];
    const scale = POWERS_OF_TEN[decimals];
    const high = head * shift;
    const low = productError(head, shift, high) + tail;
    const quotient = (high + low) / scale;
    const product = quotient * scale;
    const rest = (high - product + low - productError(quotient, scale, product)) / scale;
    const margin = quotient * 2 ** -80;
    out[slot] = quotient + (rest + margin);
    if (out[slot] === quotient + (rest - margin)) return;
  }
  out[slot] = Number(bytes.toString("latin1", start, end));
}

/** Exactly what `product`, the rounded a × b, lacks (Dekker, 1971). */
function productError(a: number, b: number, product: number): number {
  const aSplit = a * (2 ** 27 + 1);
  const bSplit = b * (2 ** 27 + 1);
  const aHigh = aSplit - (aSplit - a);
  const bHigh = bSplit - (bSplit - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
