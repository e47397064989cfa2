import { PbfReader } from "pbf";
import { type EncodedLayer, strictly, type TileFeature, type TileLayer, type TileValue } from "./layer.js";
import { DELIMITED, FEATURE, LAYER, TILE, VALUE } from "./schema.js";

/** The layers of an uncompressed tile. */
export function splitLayers(tile: Uint8Array): EncodedLayer[] {
  return strictly(() => {
    const layers: EncodedLayer[] = [];
    eachField(new PbfReader(tile), (field, pbf) => {
      if (field !== TILE.layer) return;
      const layer = { name: "", bytes: readBytes(pbf) };
      eachField(new PbfReader(layer.bytes), (inner, body) => {
        if (inner === LAYER.name) layer.name = readString(body);
      });
      layers.push(layer);
    });
    return layers;
  });
}

export function decodeLayer({ name, bytes }: EncodedLayer): TileLayer {
  return strictly(() => {
    const layer: TileLayer = { name, version: 1, extent: 4096, features: [] };
    const keys: string[] = [];
    const values: (TileValue | undefined)[] = [];
    // Features refer to keys and values that may come after them.
    eachField(new PbfReader(bytes), (field, pbf) => {
      if (field === LAYER.key) keys.push(readString(pbf));
      else if (field === LAYER.value) values.push(readValue(pbf));
      else if (field === LAYER.extent) layer.extent = pbf.readVarint();
      else if (field === LAYER.version) layer.version = pbf.readVarint();
    });
    if (layer.extent === 0) throw new Error("a layer has no extent");
    eachField(new PbfReader(bytes), (field, pbf) => {
      if (field === LAYER.feature) layer.features.push(readFeature(pbf, keys, values));
    });
    return layer;
  });
}

function readFeature(pbf: PbfReader, keys: string[], values: (TileValue | undefined)[]): TileFeature {
  const feature: TileFeature = { id: undefined, type: 0, properties: new Map(), geometry: NO_GEOMETRY };
  const tags: number[] = [];
  const read = (field: number) => {
    if (field === FEATURE.id) feature.id = readInteger(pbf, (bits) => bits);
    else if (field === FEATURE.type) feature.type = pbf.readVarint();
    else if (field === FEATURE.geometry) feature.geometry = readBytes(pbf);
    else if (field === FEATURE.tags && pbf.type !== DELIMITED) tags.push(pbf.readVarint());
    else if (field === FEATURE.tags) for (const end = endOf(pbf); pbf.pos < end;) tags.push(pbf.readVarint());
  };
  eachField(pbf, read, endOf(pbf));
  for (let at = 0; at < tags.length; at += 2) {
    if (!(tags[at] < keys.length && tags[at + 1] < values.length)) throw new Error("a feature names a missing value");
    const value = values[tags[at + 1]];
    if (value !== undefined) feature.properties.set(keys[tags[at]], value);
  }
  return feature;
}

const NO_GEOMETRY = new Uint8Array();

function readValue(pbf: PbfReader): TileValue | undefined {
  let value: TileValue | undefined;
  const read = (field: number) => {
    if (field === VALUE.string) value = readString(pbf);
    else if (field === VALUE.float) value = pbf.readFloat();
    else if (field === VALUE.double) value = pbf.readDouble();
    else if (field === VALUE.int) value = readInteger(pbf, (bits) => BigInt.asIntN(64, bits));
    else if (field === VALUE.uint) value = readInteger(pbf, (bits) => bits);
    else if (field === VALUE.sint) value = readInteger(pbf, (bits) => (bits >> 1n) ^ -(bits & 1n), true);
    else if (field === VALUE.bool) value = pbf.readBoolean();
  };
  eachField(pbf, read, endOf(pbf));
  return value;
}

/** A varint of up to 64 bits, exactly. `meaning` reads the bits of one that is too long for a double. */
function readInteger(pbf: PbfReader, meaning: (bits: bigint) => bigint, zigzag = false): number | bigint {
  const start = pbf.pos;
  const rounded = zigzag ? pbf.readSVarint() : pbf.readVarint();
  if (pbf.pos - start <= 7) return rounded;
  let bits = 0n;
  for (let at = pbf.pos - 1; at >= start; at--) bits = (bits << 7n) | BigInt(pbf.buf[at] & 127);
  const exact = meaning(BigInt.asUintN(64, bits));
  return Number.isSafeInteger(Number(exact)) ? Number(exact) : exact;
}

/** Fields that `read` leaves are skipped. pbf believes any length that it is told, so lengths are checked here. */
function eachField(pbf: PbfReader, read: (field: number, pbf: PbfReader) => void, end = pbf.length): void {
  for (let field = pbf.nextField(end); field !== 0; field = pbf.nextField(end)) read(field, pbf);
  if (pbf.pos !== end) throw new Error("it is cut short");
}

function endOf(pbf: PbfReader): number {
  const end = pbf.readVarint() + pbf.pos;
  if (pbf.type !== DELIMITED || !(end <= pbf.length)) throw new Error("a field has a wrong type or length");
  return end;
}

function readBytes(pbf: PbfReader): Uint8Array {
  const end = endOf(pbf);
  const start = pbf.pos;
  pbf.pos = end;
  return pbf.buf.subarray(start, end);
}

function readString(pbf: PbfReader): string {
  const start = pbf.pos;
  endOf(pbf);
  pbf.pos = start;
  return pbf.readString();
}
