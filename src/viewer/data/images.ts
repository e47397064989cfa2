/** RGBA, as the file has it: colour management would change values. */
export async function decodeImage(image: BlobPart | ImageBitmap, type?: string): Promise<Uint8ClampedArray> {
  const bitmap =
    image instanceof ImageBitmap
      ? image
      : await createImageBitmap(new Blob([image], { type }), { colorSpaceConversion: "none" });
  const pen = new OffscreenCanvas(bitmap.width, bitmap.height).getContext("2d", { willReadFrequently: true })!;
  pen.drawImage(bitmap, 0, 0);
  return pen.getImageData(0, 0, bitmap.width, bitmap.height).data;
}

/** Remembers the last few answers of a function, but no failure. */
export function recent<Result>(count: number, ask: (...numbers: number[]) => Promise<Result>) {
  const answers = new Map<string, Promise<Result>>();
  return (...numbers: number[]): Promise<Result> => {
    const key = numbers.join();
    if (!answers.has(key)) {
      if (answers.size >= count) answers.delete(answers.keys().next().value!);
      answers.set(key, ask(...numbers));
      answers.get(key)!.catch(() => answers.delete(key));
    }
    return answers.get(key)!;
  };
}
