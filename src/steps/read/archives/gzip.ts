import { copyFileSync, createReadStream, createWriteStream, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { type NamedFile, scratchFolder } from "../files.js";
import { sidecarsOf, withoutGz } from "../names.js";
import type { Dataset, ReadOptions } from "../source.js";
import { damagedArchive, inspecting, type Unpacking } from "./unpacking.js";

const CHUNK_BYTES = 1 << 20;

/** Opens the file inside a gzip, together with its sidecars, packed or not. */
export async function openArchive(file: NamedFile, options: ReadOptions, unpacking: Unpacking): Promise<Dataset[]> {
  const [from, name] = [dirname(file.path), basename(file.path)];
  const folder = scratchFolder(unpacking.scratch);
  const path = join(folder, withoutGz(name) || "data");
  await gunzip(file, path, unpacking);
  for (const sidecar of sidecarsOf(name, readdirSync(from))) {
    const packed = { path: join(from, sidecar), label: file.label.replace(/[^/]*$/, () => sidecar) };
    if (sidecar === withoutGz(sidecar)) copyFileSync(packed.path, join(folder, sidecar));
    else await gunzip(packed, join(folder, withoutGz(sidecar)), unpacking);
  }
  return unpacking.open({ path, label: file.label }, options);
}

async function gunzip(file: NamedFile, target: string, { allowance }: Unpacking): Promise<void> {
  try {
    await pipeline(
      createReadStream(file.path, { highWaterMark: CHUNK_BYTES }),
      createGunzip({ chunkSize: CHUNK_BYTES }),
      inspecting((chunk) => allowance.spend(chunk.length)),
      createWriteStream(target),
    );
  } catch (error) {
    throw damagedArchive(file.label, error);
  }
}
