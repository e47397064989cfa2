import { crc32, deflateRawSync } from "node:zlib";

/** A zip of these files. `lie` replaces fields of every entry: `size`, `checksum`, `flags` or `method`. */
export function zip(files, lie = {}) {
  const [bodies, entries] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const raw = Buffer.from(
      typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content),
    );
    const [name, packed] = [Buffer.from(path), deflateRawSync(raw)];
    const fields = Buffer.alloc(26);
    fields.writeUInt16LE(20, 0);
    fields.writeUInt16LE(lie.flags ?? 0, 2);
    fields.writeUInt16LE(lie.method ?? 8, 4);
    fields.writeUInt32LE(lie.checksum ?? crc32(raw), 10);
    fields.writeUInt32LE(packed.length, 14);
    fields.writeUInt32LE(lie.size ?? raw.length, 18);
    fields.writeUInt16LE(name.length, 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    bodies.push(Buffer.from("PK\x03\x04"), fields, name, packed);
    entries.push(Buffer.concat([Buffer.from("PK\x01\x02\x14\x00"), fields, place, name]));
    offset += 30 + name.length + packed.length;
  }
  const directory = Buffer.concat(entries);
  const end = Buffer.alloc(22);
  end.write("PK\x05\x06");
  end.writeUInt16LE(entries.length, 8);
  end.writeUInt16LE(entries.length, 10);
  end.writeUInt32LE(directory.length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...bodies, directory, end]);
}
