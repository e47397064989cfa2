import { statSync } from "node:fs";
import type { TileSource } from "./tile-source.js";

/** A map under its name in URLs. It follows its files, so a rebuild shows without a restart. */
export class ServedMap {
  readonly name: string;
  private readonly open: () => Promise<TileSource>;
  private source: TileSource;
  private stamp: string;
  private reopening: Promise<void> | undefined;

  static async open(name: string, open: () => Promise<TileSource>): Promise<ServedMap> {
    return new ServedMap(name, open, await open());
  }

  private constructor(name: string, open: () => Promise<TileSource>, source: TileSource) {
    this.name = name;
    this.open = open;
    this.source = source;
    this.stamp = stampOf(source.files);
  }

  get notices(): string[] {
    return this.source.notices;
  }

  /** Use the source before awaiting anything else: it may be closed by then. */
  async current(): Promise<TileSource> {
    const stamp = stampOf(this.source.files);
    if (stamp !== this.stamp) await (this.reopening ??= this.reopen(stamp));
    return this.source;
  }

  close(): void {
    this.source.close();
  }

  private async reopen(stamp: string): Promise<void> {
    try {
      const fresh = await this.open();
      this.source.close();
      [this.source, this.stamp] = [fresh, stamp];
    } finally {
      this.reopening = undefined;
    }
  }
}

function stampOf(files: string[]): string {
  const stats = files.map((path) => statSync(path, { throwIfNoEntry: false }));
  return stats.map((file) => `${file?.ino} ${file?.size} ${file?.mtimeMs}`).join();
}
