import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseArguments } from "../../../src/surfaces/cli/parse.js";
import { command } from "../../../src/surfaces/cli/tile.js";

const parse = (line) => parseArguments("tile", command, line.split(" "));
const text = (path) => readFileSync(new URL(path, import.meta.url), "utf8");

/** Every flag of tippecanoe 2.82. */
const TIPPECANOE = text("../../fixtures/tippecanoe-flags.csv")
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((row) => row.split(","));

test.each([
  ["-z9 -f -o a.pmtiles", "-z 9 -foa.pmtiles", "-fz9 -o a.pmtiles", "--maximum-zoom=9 --force --output a.pmtiles"],
  ["-pk -pC -as", "-pkC -a s", "--prevent=Ck --additional s", "--no-tile-size-limit --no-tile-compression -as"],
  ["-x a -x b", "-xa --exclude=b"],
  ["-sEPSG:3857", "--projection=EPSG:3857", "--crs EPSG:3857"],
  ["--clip-bounding-box -10,-5,0,5", "--clip-bounding-box=-10,-5,0,5"],
])("%s has other spellings", (first, ...others) => {
  for (const other of others) expect(parse(other).flags).toEqual(parse(first).flags);
});

test("inputs stand anywhere, and after -- they may look like flags", () => {
  expect(parse("a -z 3 - b -- -c").positionals).toEqual(["a", "-", "b", "-c"]);
});

test.each([
  ["--maximum-zom=3", "Did you mean --maximum-zoom?"],
  ["--drop-densest", "Did you mean --drop-densest-as-needed?"],
  ["--constructor", "is not a flag"],
  ["-pz", "-pz is not a flag"],
  ["-o", "-o needs a value"],
  ["-o --force", "-o needs a value"],
  ["--force=no", "--force takes no value"],
  ["-pkg", "-pg (--no-tile-stats) is not supported"],
])("%s is refused", (line, message) => {
  expect(() => parse(line)).toThrow(message);
});

test("each flag of tippecanoe is taken or refused by name, in both spellings, as the docs say", () => {
  const [taken, refused] = text("../../../docs/guides/from-tippecanoe.md").split("## Flags that are refused");
  const outcome = (line) => {
    try {
      return parse(line)
        .given.map(({ name, value }) => `${name}=${value}`)
        .join();
    } catch (error) {
      return error.message.replace(/^-\w\S? \((.*?)\)/, "$1");
    }
  };
  for (const [long, short, takesValue] of TIPPECANOE) {
    const value = takesValue === "yes" ? " 1" : "";
    const result = outcome(long + value);
    // -c names the config.
    if (short && short !== "-c") expect(outcome(short + value)).toBe(result);
    expect(result).toMatch(new RegExp(`^${long} is not supported\\. \\w|^[\\w-]+=${value.trim()}$`));
    expect(result.startsWith("--") ? refused : taken).toContain(`\`${long}\``);
  }
});
