import { rmSync } from "node:fs";
import { join } from "node:path";
import { Malformed } from "../../../core/features/malformed.js";
import { Allowance } from "../archives/unpacking.js";
import { openZip } from "../archives/zip-file.js";
import { decoderFor } from "../encoding.js";
import { type NamedFile, readRange, scratchFolder } from "../files.js";
import { wideEncoding } from "../sniff.js";
import { decodeFile } from "../text-file.js";
import { parseXml, type XmlHandlers } from "../xml/parse.js";

/** The zip of XML documents that an xlsx file is. Their names are the same in any letter case. */
export interface Package {
  has(name: string): boolean;
  parse(name: string, handlers: XmlHandlers): Promise<void>;
  close(): void;
}

export async function openPackage(file: NamedFile, scratch: string): Promise<Package> {
  const allowance = new Allowance(file);
  const path = join(scratchFolder(scratch), "member.xml");
  const zip = await openZip(file);
  const members = new Map([...zip.members.keys()].map((name) => [name.toLowerCase(), name]));
  return {
    has: (name) => members.has(name.toLowerCase()),
    async parse(name, handlers) {
      const member = members.get(name.toLowerCase());
      if (!member) throw new Malformed(`The workbook lacks its part ${JSON.stringify(name)}.`);
      await zip.extract(member, path, allowance);
      const decoder = decoderFor(wideEncoding(readRange(path, 0, 4)) ?? "utf-8");
      parseXml(decodeFile(path, decoder), `${file.label}:${member}`, handlers);
      rmSync(path);
    },
    close: () => zip.close(),
  };
}
