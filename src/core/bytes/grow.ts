type NumberArray = Uint8Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** The array itself if it holds `length` elements, else a larger copy. */
export function grow<T extends NumberArray>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, Math.ceil(array.length * 1.5)));
  larger.set(array);
  return larger;
}
