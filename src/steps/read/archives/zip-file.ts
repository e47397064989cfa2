import { isUtf8 } from "node:buffer";
import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { crc32 } from "node:zlib";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import { TilestageError } from "../../../core/errors.js";
import { overLimit } from "../../../core/features/limits.js";
import type { NamedFile } from "../files.js";
import { type Allowance, damagedArchive, inspecting } from "./unpacking.js";

const MAX_MEMBERS = 100_000;
const UTF8_FLAG = 0x800;

/** A zip's files by name. The names are never used as paths, so they may be anything. */
export interface Zip {
  members: Map<string, Entry>;
  extract(name: string, target: string, allowance: Allowance): Promise<void>;
  close(): void;
}

export async function openZip({ path, label }: NamedFile): Promise<Zip> {
  const members = new Map<string, Entry>();
  let zip: ZipFile | undefined;
  try {
    zip = await yauzl.openPromise(path, { autoClose: false, decodeStrings: false });
    if (zip.entryCount > MAX_MEMBERS) {
      throw overLimit(label, `This archive has more than ${MAX_MEMBERS} members`, "Unpack it, and use the folder.");
    }
    for await (const entry of zip.eachEntry()) {
      // macOS and Linux write UTF-8 names without saying so.
      const flags = entry.generalPurposeBitFlag | (isUtf8(entry.fileNameRaw) ? UTF8_FLAG : 0);
      const name = yauzl.getFileNameLowLevel(flags, entry.fileNameRaw, entry.extraFields, false);
      if (!name.endsWith("/")) members.set(name.normalize().replace(/^(\.?\/)+/, ""), entry);
    }
  } catch (error) {
    zip?.close();
    throw damagedArchive(label, error);
  }

  const extract: Zip["extract"] = async (name, target, allowance) => {
    const entry = members.get(name)!;
    if (!entry.canDecodeFileData()) throw undecodable(`${label}:${name}`, entry);
    // The library fails a member that outgrows its stated size.
    allowance.spend(entry.uncompressedSize);
    try {
      let checksum = 0;
      const summing = inspecting((chunk) => (checksum = crc32(chunk, checksum)));
      await pipeline(await zip.openReadStreamPromise(entry), summing, createWriteStream(target));
      if (checksum !== entry.crc32) throw new Error("the checksum is wrong");
    } catch (error) {
      throw damagedArchive(`${label}:${name}`, error);
    }
  };
  return { members, extract, close: () => zip.close() };
}

function undecodable(file: string, entry: Entry): TilestageError {
  const problem = entry.isEncrypted()
    ? "This file is protected by a password."
    : `This file is packed by a method other than Deflate (number ${entry.compressionMethod}).`;
  const remedy = "Unpack the archive, and use the files inside, or pack them again as an ordinary .zip.";
  return new TilestageError("input", { file, problem, remedy });
}
