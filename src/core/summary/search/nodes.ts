import { type Child, type Entry, HEADER_BYTES, MAGIC, type Root, VERSION } from "./format.js";

const MOST_CACHED = 256;

export type ReadBytes = (offset: number, length: number) => Promise<Uint8Array>;

/** Reads the index's tree on demand. It remembers nodes, but not failures, so that a later query can try again. */
export function openNodes(read: ReadBytes) {
  const cache = new Map<number, Promise<unknown>>();

  function remember<T>(offset: number, load: () => Promise<T>): Promise<T> {
    let node = cache.get(offset) as Promise<T> | undefined;
    if (!node) (node = load()).catch(() => cache.delete(offset));
    // Setting it anew makes it the last to be forgotten.
    cache.delete(offset);
    cache.set(offset, node);
    if (cache.size > MOST_CACHED) cache.delete(cache.keys().next().value!);
    return node;
  }

  const node = <T>([, offset, length]: Child) => remember(offset, async () => inflate<T>(await read(offset, length)));

  const root = () =>
    remember(0, async () => {
      const bytes = await read(0, HEADER_BYTES);
      if (bytes.length < HEADER_BYTES || String.fromCharCode(...bytes.subarray(0, 8)) !== MAGIC) {
        throw new Error("This file is not a tilestage search index.");
      }
      const header = new DataView(bytes.buffer, bytes.byteOffset);
      if (header.getUint32(8, true) !== VERSION) {
        throw new Error("This search index is from another version of tilestage. Build it again.");
      }
      return inflate<Root>(await read(header.getFloat64(16, true), header.getUint32(12, true)));
    });

  return {
    root,

    /** The first `most` leaves that may hold keys with this prefix. */
    async leaves(prefix: string, most: number): Promise<Child[]> {
      const { children, depth } = await root();
      let found = overlapping(children, prefix);
      for (let level = 0; level < depth; level++) {
        const branches = await Promise.all(found.slice(0, 2).map(node<Child[]>));
        found = overlapping(branches.flat(), prefix);
      }
      return found.slice(0, most);
    },

    async entries(leaves: Child[]): Promise<Entry[]> {
      return (await Promise.all(leaves.map(node<Entry[]>))).flat();
    },
  };
}

function overlapping(children: Child[], prefix: string): Child[] {
  return children.filter(
    ([firstKey], i) => firstKey < `${prefix}\uffff` && (i + 1 === children.length || children[i + 1][0] >= prefix),
  );
}

export function inflate<T>(bytes: Uint8Array): Promise<T> {
  const stream = new Blob([bytes as Uint8Array<ArrayBuffer>]).stream();
  return new Response(stream.pipeThrough(new DecompressionStream("deflate"))).json();
}
