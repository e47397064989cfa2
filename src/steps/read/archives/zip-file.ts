import { isUtf8 } from "node:buffer";
import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { crc32 } from "node:zlib";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import { TilestageError } from "../../../core/errors.js";
import type { NamedFile } from "../files.js";
import { MAX_ARCHIVE_MEMBERS } from "../../../core/features/limits.js";
import { type Allowance, damagedArchive, inspecting } from "./unpacking.js";

const UTF8_FLAG = 0x800;

/** A zip's files by name. The names are never used as paths, so they may be anything. */
export class Zip {
  readonly members = new Map<string, Entry>();
  private readonly file: NamedFile;
  private readonly zip: ZipFile;

  constructor(file: NamedFile, zip: ZipFile) {
    this.file = file;
    this.zip = zip;
  }

  async extract(name: string, target: string, allowance: Allowance): Promise<void> {
    const entry = this.members.get(name)!;
    const label = `${this.file.label}:${name}`;
    if (!entry.canDecodeFileData()) {
      throw new TilestageError("input", {
        file: label,
        problem: entry.isEncrypted()
          ? "This file is protected by a password."
          : `This file is packed by a method other than Deflate (number ${entry.compressionMethod}).`,
        remedy: "Unpack the archive, and use the files inside, or pack them again as an ordinary .zip.",
      });
    }
    // The library fails a member that outgrows its stated size.
    allowance.spend(entry.uncompressedSize);
    try {
      let checksum = 0;
      const summing = inspecting((chunk) => (checksum = crc32(chunk, checksum)));
      await pipeline(await this.zip.openReadStreamPromise(entry), summing, createWriteStream(target));
      if (checksum !== entry.crc32) throw new Error("the checksum is wrong");
    } catch (error) {
      throw damagedArchive({ path: target, label }, error);
    }
  }

  close(): void {
    this.zip.close();
  }

  async list(): Promise<void> {
    if (this.zip.entryCount > MAX_ARCHIVE_MEMBERS) {
      throw new TilestageError("limit", {
        file: this.file.label,
        problem: `This archive has more than ${MAX_ARCHIVE_MEMBERS} members, which is the limit.`,
        remedy: "Unpack it, and use the folder.",
      });
    }
    for await (const entry of this.zip.eachEntry()) {
      // macOS and Linux write UTF-8 names without saying so.
      const flags = entry.generalPurposeBitFlag | (isUtf8(entry.fileNameRaw) ? UTF8_FLAG : 0);
      const name = yauzl.getFileNameLowLevel(flags, entry.fileNameRaw, entry.extraFields, false);
      if (!name.endsWith("/")) this.members.set(name.normalize().replace(/^(\.?\/)+/, ""), entry);
    }
  }
}

export async function openZip(file: NamedFile): Promise<Zip> {
  let zip: Zip | undefined;
  try {
    zip = new Zip(file, await yauzl.openPromise(file.path, { autoClose: false, decodeStrings: false }));
    await zip.list();
    return zip;
  } catch (error) {
    zip?.close();
    throw damagedArchive(file, error);
  }
}
