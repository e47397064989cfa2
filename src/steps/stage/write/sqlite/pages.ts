import type { ByteFile } from "../../spill/byte-file.js";

/**
 * A new SQLite database, written page by page as https://sqlite.org/fileformat2.html lays it out. Rows come in the
 * order of their ids and never change, so each page is written once, and none of SQLite's machinery is needed.
 */
export class Pages {
  private readonly file: ByteFile;

  constructor(file: ByteFile) {
    this.file = file;
    this.add(Buffer.alloc(PAGE_BYTES));
  }

  private get count(): number {
    return this.file.length / PAGE_BYTES;
  }

  /** Gives the page's number. */
  add(page: Uint8Array): number {
    if (this.count + 1 === LOCK_BYTE_PAGE) this.file.append(Buffer.alloc(PAGE_BYTES));
    this.file.append(page);
    return this.count;
  }

  /** Writes a chain of overflow pages, each starting with the number of the next. Gives the number of the first. */
  addOverflow(bytes: Uint8Array): number {
    const first = pageAfter(this.count);
    for (let start = 0, number = first; start < bytes.length; start += OVERFLOW_BYTES) {
      const page = Buffer.alloc(PAGE_BYTES);
      if (start + OVERFLOW_BYTES < bytes.length) page.writeUInt32BE((number = pageAfter(number)));
      page.set(bytes.subarray(start, start + OVERFLOW_BYTES), 4);
      this.add(page);
    }
    return first;
  }

  /** Writes the first page: the file's header, and the root of the table that lists all others. */
  finish(schema: TableTree, applicationId: number, userVersion: number): void {
    const page = schema.finishInFirstPage();
    page.write("SQLite format 3\0");
    page.writeUInt16BE(PAGE_BYTES, 16);
    // Rollback journal, no reserved bytes, and the three payload fractions that never vary.
    page.set([1, 1, 0, 64, 32, 32], 18);
    const [changeCounter, schemaCookie, schemaFormat, utf8, sqliteVersion] = [1, 1, 4, 1, 3040000];
    const fields = { 24: changeCounter, 28: this.count, 40: schemaCookie, 44: schemaFormat, 56: utf8, 60: userVersion };
    for (const [at, value] of Object.entries({ ...fields, 68: applicationId, 92: changeCounter, 96: sqliteVersion })) {
      page.writeUInt32BE(value, Number(at));
    }
    this.file.overwrite(page, 0);
  }
}

const PAGE_BYTES = 4096;
const OVERFLOW_BYTES = PAGE_BYTES - 4;
const FILE_HEADER_BYTES = 100;
/** SQLite locks bytes at 1 GiB, so their page holds nothing. */
const LOCK_BYTE_PAGE = 2 ** 30 / PAGE_BYTES + 1;
const [TABLE_INTERIOR, INDEX_LEAF, TABLE_LEAF] = [5, 10, 13];
/** The most and least of a row that stays in its leaf when the rest overflows. */
const [MOST_LOCAL, LEAST_LOCAL] = [PAGE_BYTES - 35, Math.floor(((PAGE_BYTES - 12) * 32) / 255) - 23];
/** Few enough to fit in the first page too, whatever their ids. */
const MOST_CHILDREN = 256;

const pageAfter = (page: number) => page + (page + 1 === LOCK_BYTE_PAGE ? 2 : 1);

export function varintBytes(value: number): number {
  if (value < 128) return value < 0 ? 9 : 1;
  let bytes = 1;
  for (; value > 127; value = Math.floor(value / 128)) bytes++;
  return bytes;
}

/** Writes a whole number from -128 to 2^53. Gives where it ends. */
export function putVarint(target: Uint8Array, at: number, value: number): number {
  if (value >= 0 && value < 128) {
    target[at] = value;
    return at + 1;
  }
  const end = at + varintBytes(value);
  if (value < 0) target.fill(255, at, end - 1)[end - 1] = value & 255;
  for (let place = end - 1; value >= 0 && place >= at; place--, value = Math.floor(value / 128)) {
    target[place] = (value % 128) | (place === end - 1 ? 0 : 128);
  }
  return end;
}

/** A b-tree page being filled: pointers to its cells grow from the front, and the cells from the back. */
class Page {
  readonly bytes = Buffer.alloc(PAGE_BYTES);
  cells = 0;
  private content = PAGE_BYTES;
  private readonly type: number;
  private readonly header: number;
  private readonly pointers: number;

  constructor(type: number, header = 0) {
    this.type = type;
    this.header = header;
    this.pointers = header + (type === TABLE_INTERIOR ? 12 : 8);
  }

  fits(size: number): boolean {
    return this.pointers + 2 * (this.cells + 1) <= this.content - size;
  }

  /** Gives where to write the cell. */
  addCell(size: number): number {
    this.content -= Math.max(size, 4);
    this.bytes[this.pointers + 2 * this.cells] = this.content >> 8;
    this.bytes[this.pointers + 2 * this.cells++ + 1] = this.content & 255;
    return this.content;
  }

  seal(): Buffer {
    this.bytes[this.header] = this.type;
    this.bytes.writeUInt16BE(this.cells, this.header + 3);
    this.bytes.writeUInt16BE(this.content, this.header + 5);
    return this.bytes;
  }

  clear(): void {
    this.bytes.fill(0);
    this.cells = 0;
    this.content = PAGE_BYTES;
  }
}

interface Child {
  page: number;
  lastId: number;
}

/** A table's b-tree, built from its leaves up. */
export class TableTree {
  private readonly pages: Pages;
  private readonly leaf = new Page(TABLE_LEAF);
  private readonly leaves: Child[] = [];
  private lastId = 0;

  constructor(pages: Pages) {
    this.pages = pages;
  }

  /** Adds a row with a greater id than those before. */
  add(id: number, record: Uint8Array): void {
    const { leaf, pages } = this;
    let local = record.length;
    if (local > MOST_LOCAL) local = LEAST_LOCAL + ((local - LEAST_LOCAL) % OVERFLOW_BYTES);
    if (local > MOST_LOCAL) local = LEAST_LOCAL;
    const overflows = local < record.length;
    const size = varintBytes(record.length) + varintBytes(id) + local + (overflows ? 4 : 0);
    if (!leaf.fits(Math.max(size, 4))) this.closeLeaf();
    this.lastId = id;
    const at = putVarint(leaf.bytes, putVarint(leaf.bytes, leaf.addCell(size), record.length), id);
    leaf.bytes.set(overflows ? record.subarray(0, local) : record, at);
    if (overflows) leaf.bytes.writeUInt32BE(pages.addOverflow(record.subarray(local)), at + local);
  }

  /** Gives the number of the root page. */
  finish(): number {
    const top = this.topLevel();
    return top.length === 1 ? top[0].page : this.pages.add(interiorPage(top));
  }

  /** The first page alone may be a root with a single child. */
  finishInFirstPage(): Buffer {
    return interiorPage(this.topLevel(), FILE_HEADER_BYTES);
  }

  private closeLeaf(): void {
    this.leaves.push({ page: this.pages.add(this.leaf.seal()), lastId: this.lastId });
    this.leaf.clear();
  }

  private topLevel(): Child[] {
    this.closeLeaf();
    let level = this.leaves;
    while (level.length > MOST_CHILDREN) {
      const below = level;
      const count = Math.ceil(below.length / MOST_CHILDREN);
      const edge = (parent: number) => Math.floor((parent * below.length) / count);
      level = Array.from({ length: count }, (_, parent) => {
        const children = below.slice(edge(parent), edge(parent + 1));
        return { page: this.pages.add(interiorPage(children)), lastId: children.at(-1)!.lastId };
      });
    }
    return level;
  }
}

function interiorPage(children: Child[], header = 0): Buffer {
  const page = new Page(TABLE_INTERIOR, header);
  for (const child of children.slice(0, -1)) {
    const at = page.addCell(4 + varintBytes(child.lastId));
    putVarint(page.bytes, page.bytes.writeUInt32BE(child.page, at), child.lastId);
  }
  page.bytes.writeUInt32BE(children.at(-1)!.page, header + 8);
  return page.seal();
}

/** The whole of an index that has one entry. It would overflow past 1,002 bytes, but holds little more than a file name. */
export function indexPage(record: Uint8Array): Buffer {
  const page = new Page(INDEX_LEAF);
  const at = page.addCell(varintBytes(record.length) + record.length);
  page.bytes.set(record, putVarint(page.bytes, at, record.length));
  return page.seal();
}
