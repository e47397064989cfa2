const doubles = (numbers) => Buffer.from(Float64Array.from(numbers).buffer);
const integers = (numbers) => Buffer.from(Int32Array.from(numbers).buffer);
const bigEndian = (numbers) => integers(numbers).swap32();

/** A record's content. `parts` are lists of [x, y]; `kinds` are a multipatch's part types. */
export function shape(type, parts = [], kinds = []) {
  const points = parts.flat();
  if (type === 0) return integers([0]);
  const extras = type > 20 && type < 30 ? 1 : type > 10 ? 2 : 0;
  if (type % 10 === 1 && type < 30)
    return Buffer.concat([integers([type]), doubles([...points[0], ...Array(extras).fill(7)])]);
  let start = 0;
  const starts = parts.map((part) => (start += part.length) - part.length);
  const counts = type % 10 === 8 ? [points.length] : [parts.length, points.length, ...starts, ...kinds];
  const heights = Array(extras * (2 + points.length)).fill(7);
  return Buffer.concat([
    integers([type]),
    doubles([0, 0, 0, 0]),
    integers(counts),
    doubles(points.flat()),
    doubles(heights),
  ]);
}

/** `fields` are [name, kind, length, decimals]; `rows` hold text or bytes. */
export function dbf(fields, rows, { deleted = [], languageByte = 0 } = {}) {
  const header = Buffer.alloc(33 + 32 * fields.length);
  header[0] = 3;
  header.writeUInt32LE(rows.length, 4);
  header.writeUInt16LE(header.length, 8);
  header.writeUInt16LE(
    fields.reduce((sum, field) => sum + field[2], 1),
    10,
  );
  header[29] = languageByte;
  fields.forEach(([name, kind, length, decimals = 0], index) => {
    header.write(name, 32 + 32 * index);
    header.write(kind, 43 + 32 * index);
    header.set([length, decimals], 48 + 32 * index);
  });
  header[header.length - 1] = 0x0d;
  const records = rows.flatMap((row, index) => [
    Buffer.from(deleted.includes(index) ? "*" : " "),
    ...fields.map(([, kind, length], column) => {
      const [cell, value] = [Buffer.alloc(length, " "), Buffer.from(row[column])];
      value.copy(cell, kind === "N" ? length - value.length : 0);
      return cell;
    }),
  ]);
  return Buffer.concat([header, ...records, Buffer.of(0x1a)]);
}

/** The files of a shapefile called `stem`. Without a table, the column `n` numbers its records. */
export function shapefile(
  stem,
  shapes,
  table = dbf(
    [["n", "N", 9]],
    shapes.map((_, index) => [String(index)]),
  ),
) {
  const withHeader = (chunks) => {
    const body = Buffer.concat(chunks);
    const lead = bigEndian([9994, 0, 0, 0, 0, 0, 50 + body.length / 2]);
    return Buffer.concat([lead, integers([1000, shapes[0]?.readInt32LE(0) ?? 0]), Buffer.alloc(64), body]);
  };
  let offset = 100;
  const entries = shapes.map(({ length }) => bigEndian([((offset += 8 + length) - 8 - length) / 2, length / 2]));
  return {
    [`${stem}.shp`]: withHeader(
      shapes.flatMap((content, index) => [bigEndian([index + 1, content.length / 2]), content]),
    ),
    [`${stem}.shx`]: withHeader(entries),
    [`${stem}.dbf`]: table,
    [`${stem}.prj`]: "EPSG:4326",
  };
}
