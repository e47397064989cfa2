import { expect, test } from "vitest";
import { ByteWriter } from "../../../src/core/bytes/buffer.js";

test("text and numbers are written whole, also by the write that makes the buffer grow", () => {
  const texts = ["", "plain", "Ærø 🌍", "half of a pair \ud83c", "long ".repeat(20), "é".repeat(5000)];
  const out = new ByteWriter();
  out.extend(out.bytes.length - 2);
  const start = out.length;
  out.uint32(0x04030201);
  out.float64(1, false);
  expect(texts.map((text) => out.text(text))).toEqual(texts.map((text) => Buffer.byteLength(text)));
  const expected = Buffer.concat([Buffer.from("010203043ff0000000000000", "hex"), Buffer.from(texts.join(""))]);
  expect(expected.equals(out.view(start))).toBe(true);
});
