import { PbfWriter } from "pbf";
import { FEATURE, LAYER, type StoredLayer, TILE, type TileLayer, type TileValue, VALUE } from "./layer.js";

const VARINT = 0;

/** An uncompressed tile. A stored layer is copied as it is. */
export function encodeTile(layers: (TileLayer | StoredLayer)[]): Uint8Array {
  const pbf = new PbfWriter();
  for (const layer of layers) {
    if ("bytes" in layer) pbf.writeBytesField(TILE.layer, layer.bytes);
    else pbf.writeMessage(TILE.layer, writeLayer, layer);
  }
  return pbf.finish();
}

function writeLayer({ name, version, extent, features }: TileLayer, pbf: PbfWriter): void {
  pbf.writeVarintField(LAYER.version, version);
  pbf.writeStringField(LAYER.name, name);
  pbf.writeVarintField(LAYER.extent, extent);
  const keys = new Map<string, number>();
  const values = new Map<TileValue, number>();
  for (const { id, type, properties, geometry } of features) {
    const tags: number[] = [];
    for (const [key, value] of properties) tags.push(indexIn(keys, key), indexIn(values, value));
    const writeFeature = () => {
      if (id !== undefined) writeUnsigned(pbf, FEATURE.id, id);
      pbf.writePackedVarint(FEATURE.tags, tags);
      pbf.writeVarintField(FEATURE.type, type);
      pbf.writeBytesField(FEATURE.geometry, geometry);
    };
    pbf.writeMessage(LAYER.feature, writeFeature, undefined);
  }
  for (const key of keys.keys()) pbf.writeStringField(LAYER.key, key);
  for (const value of values.keys()) pbf.writeMessage(LAYER.value, writeValue, value);
}

function indexIn<Key>(table: Map<Key, number>, key: Key): number {
  let index = table.get(key);
  if (index === undefined) table.set(key, (index = table.size));
  return index;
}

function writeValue(value: TileValue, pbf: PbfWriter): void {
  if (typeof value === "string") pbf.writeStringField(VALUE.string, value);
  else if (typeof value === "boolean") pbf.writeBooleanField(VALUE.bool, value);
  else if (typeof value === "bigint" || (Number.isSafeInteger(value) && value > -(2 ** 52))) {
    if (value >= 0) writeUnsigned(pbf, VALUE.uint, value);
    else writeUnsigned(pbf, VALUE.sint, -2n * BigInt(value) - 1n);
  } else if (Math.fround(value) === value) pbf.writeFloatField(VALUE.float, value);
  else pbf.writeDoubleField(VALUE.double, value);
}

function writeUnsigned(pbf: PbfWriter, field: number, value: number | bigint): void {
  if (typeof value === "number") return pbf.writeVarintField(field, value);
  pbf.writeTag(field, VARINT);
  pbf.realloc(10);
  for (; value > 127n; value >>= 7n) pbf.buf[pbf.pos++] = Number(value & 127n) | 128;
  pbf.buf[pbf.pos++] = Number(value);
}
