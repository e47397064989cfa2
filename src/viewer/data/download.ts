/** Reads from a whole file while it downloads. The first zooms come first in an archive, so they draw early. */
export class Download {
  #chunks: Uint8Array[] = [];
  #size = 0;
  #done = false;
  #next: Promise<void>;

  constructor(response: Response) {
    this.#next = this.#pull(response.body!.getReader());
  }

  async #pull(reader: ReadableStreamDefaultReader<Uint8Array>): Promise<void> {
    const { value } = await reader.read();
    if (!value) return void (this.#done = true);
    this.#chunks.push(value);
    this.#size += value.length;
    this.#next = this.#pull(reader);
    // A failure is reported to the reads that need the missing bytes.
    this.#next.catch(() => {});
  }

  async read(offset: number, length: number): Promise<Uint8Array<ArrayBuffer>> {
    while (!this.#done && this.#size < offset + length) await this.#next;
    const bytes = new Uint8Array(Math.max(0, Math.min(length, this.#size - offset)));
    let start = -offset;
    for (const chunk of this.#chunks) {
      if (start >= bytes.length) break;
      if (start + chunk.length > 0)
        bytes.set(chunk.subarray(Math.max(0, -start), bytes.length - start), Math.max(0, start));
      start += chunk.length;
    }
    return bytes;
  }
}
