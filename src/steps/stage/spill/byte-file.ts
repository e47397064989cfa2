import { closeSync, openSync, writeSync } from "node:fs";
import { ByteWriter } from "../../../core/bytes/buffer.js";

const FLUSH_BYTES = 1 << 20;

/** A new file that is written from its start. It is open only during a write, so no failure can leak its handle. */
export class ByteFile {
  readonly path: string;
  private readonly pending = new ByteWriter();
  private flushed = 0;
  private created = false;

  constructor(path: string) {
    this.path = path;
  }

  get length(): number {
    return this.flushed + this.pending.length;
  }

  append(data: Uint8Array | string): void {
    if (typeof data === "string") this.pending.text(data);
    else this.pending.append(data);
    if (this.pending.length >= FLUSH_BYTES) this.flush();
  }

  /** Replaces bytes that were appended before. */
  overwrite(bytes: Uint8Array, position: number): void {
    if (position >= this.flushed) return this.pending.bytes.set(bytes, position - this.flushed);
    this.flush();
    this.write(bytes, position);
  }

  flush(): void {
    this.write(this.pending.view(), this.flushed);
    this.flushed += this.pending.length;
    this.pending.length = 0;
  }

  private write(bytes: Uint8Array, position: number): void {
    const descriptor = openSync(this.path, this.created ? "r+" : "w");
    this.created = true;
    try {
      for (let done = 0; done < bytes.length;) {
        done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
      }
    } finally {
      closeSync(descriptor);
    }
  }
}
