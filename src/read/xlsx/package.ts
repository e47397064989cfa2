import { statSync } from "node:fs";
import type { Readable } from "node:stream";
import { crc32 } from "node:zlib";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import { TilestageError } from "../../errors.js";
import { decoderFor } from "../encoding.js";
import type { NamedFile } from "../files.js";
import { expandsTooFar, expansionLimit, MAX_ARCHIVE_MEMBERS } from "../limits.js";
import { wideEncoding } from "../sniff.js";
import { parseXml, type XmlHandlers } from "../xml/parse.js";

/** The zip of XML documents that an xlsx file is. */
export interface Package {
  has(name: string): boolean;
  parse(name: string, handlers: XmlHandlers): Promise<void>;
  close(): void;
}

export function damagedWorkbook(file: string, cause: string): TilestageError {
  return new TilestageError("input", {
    file,
    problem: `The workbook is damaged or cut short (${cause}).`,
    remedy: "Download it again, or open it in a spreadsheet program and save it as .xlsx.",
  });
}

export async function openPackage({ path, label }: NamedFile): Promise<Package> {
  const explain = (error: unknown) =>
    error instanceof TilestageError ? error : damagedWorkbook(label, (error as Error).message.split(". ")[0]);
  const entries = new Map<string, Entry>();
  const zip = await new Promise<ZipFile>((resolve, reject) => {
    yauzl.open(path, { autoClose: false }, (error, opened) => {
      if (error) return reject(explain(error));
      const fail = (cause: unknown) => (opened.close(), reject(explain(cause)));
      if (opened.entryCount > MAX_ARCHIVE_MEMBERS) return fail(new Error("too many members"));
      opened.on("entry", (entry: Entry) => entries.set(entry.fileName.toLowerCase(), entry));
      opened.on("error", fail).on("end", () => resolve(opened));
    });
  });
  let allowance = expansionLimit(statSync(path).size);

  async function* readText(name: string): AsyncGenerator<string> {
    const entry = entries.get(name.toLowerCase());
    if (!entry) throw damagedWorkbook(label, `${name} is missing`);
    // yauzl stops a member that runs past its stated size.
    if ((allowance -= entry.uncompressedSize) < 0) throw expandsTooFar(label);
    let decoder;
    let checksum = 0;
    try {
      const stream = await new Promise<Readable>((resolve, reject) =>
        zip.openReadStream(entry, (error, opened) => (error ? reject(error) : resolve(opened))),
      );
      for await (const chunk of stream) {
        checksum = crc32(chunk, checksum);
        decoder ??= decoderFor(wideEncoding(chunk) ?? "utf-8").stream();
        yield decoder.write(chunk);
      }
    } catch (error) {
      throw explain(error);
    }
    if (checksum !== entry.crc32) throw damagedWorkbook(label, `${name} fails its checksum`);
  }

  return {
    has: (name) => entries.has(name.toLowerCase()),
    parse: async (name, handlers) => void (await parseXml(readText(name), label, handlers)),
    close: () => zip.close(),
  };
}
