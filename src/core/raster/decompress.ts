// The two compressions that are TIFF's own. Each fills `size` bytes, or gives fewer if its input ends first.

const [CLEAR, END, FIRST_FREE, MOST_CODES] = [256, 257, 258, 4096];

/** A code stands for a stretch of the output so far, so the table needs only where each starts and ends. */
export function decompressLzw(input: Uint8Array, size: number): Uint8Array {
  const out = new Uint8Array(size);
  const starts = new Int32Array(MOST_CODES + 1);
  let [free, width, bits, held, written] = [FIRST_FREE, 9, 0, 0, 0];
  for (let at = 0; written < size;) {
    for (; held < width && at < input.length; held += 8) bits = (bits << 8) | input[at++];
    if (held < width) break;
    const code = (bits >>> (held -= width)) & ((1 << width) - 1);
    if (code === END || code >= free) break;
    if (code === CLEAR) {
      free = FIRST_FREE;
      width = 9;
      continue;
    }
    if (free <= MOST_CODES) starts[free++] = written;
    if (code < CLEAR) out[written++] = code;
    else {
      const end = Math.min(starts[code + 1] + 1, starts[code] + size - written);
      for (let from = starts[code]; from < end; from++) out[written++] = out[from];
    }
    if (free === 1 << width && width < 12) width++;
  }
  return out.subarray(0, written);
}

export function decompressPackBits(input: Uint8Array, size: number): Uint8Array {
  const out = new Uint8Array(size);
  let written = 0;
  for (let at = 0; at < input.length && written < size;) {
    const head = input[at++];
    if (head > 128) out.fill(input[at++], written, (written += 257 - head));
    else if (head < 128) for (let left = head; left >= 0 && at < input.length; left--) out[written++] = input[at++];
  }
  return out.subarray(0, written);
}
