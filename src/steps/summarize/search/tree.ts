import type { FileHandle } from "node:fs/promises";
import { deflateSync } from "node:zlib";
import { type Child, HEADER_BYTES, MAGIC, type Root, VERSION } from "../../../core/summary/search/format.js";

const NODE_ITEMS = 256;
const WRITE_BYTES = 1 << 18;

/** Writes sorted lines of key, tab, order, tab and entry as the index's tree, from the leaves up. */
export async function writeTree(file: FileHandle, lines: Iterable<string>, layers: string[]): Promise<void> {
  let waiting: Uint8Array[] = [new Uint8Array(HEADER_BYTES)];
  let written = 0;
  let size = HEADER_BYTES;
  const flush = async () => {
    await file.writeFile(Buffer.concat(waiting));
    [waiting, written] = [[], size];
  };
  const addNode = (firstKey: string, json: string): Child => {
    const bytes = deflateSync(json, { level: 4 });
    waiting.push(bytes);
    size += bytes.length;
    // A copy, because a slice of text keeps alive all the text that it was cut from.
    return [Buffer.from(firstKey).toString(), size - bytes.length, bytes.length];
  };

  let children: Child[] = [];
  for (const leaf of groups(lines)) {
    const entries = leaf.map((line) => line.slice(line.indexOf("\t[") + 1));
    children.push(addNode(leaf[0].slice(0, leaf[0].indexOf("\t")), `[${entries.join()}]`));
    if (size - written >= WRITE_BYTES) await flush();
  }
  let depth = 0;
  for (; children.length > 4 * NODE_ITEMS; depth++) {
    children = Array.from(groups(children), (branch) => addNode(branch[0][0], JSON.stringify(branch)));
  }
  const [, offset, length] = addNode("", JSON.stringify({ layers, depth, children } satisfies Root));
  await flush();

  const header = Buffer.alloc(HEADER_BYTES);
  header.write(MAGIC);
  header.writeUInt32LE(VERSION, 8);
  header.writeUInt32LE(length, 12);
  header.writeDoubleLE(offset, 16);
  await file.write(header, 0, HEADER_BYTES, 0);
}

function* groups<T>(items: Iterable<T>): Generator<T[]> {
  let group: T[] = [];
  for (const item of items) {
    if (group.push(item) < NODE_ITEMS) continue;
    yield group;
    group = [];
  }
  if (group.length > 0) yield group;
}
