import { MAX_ZOOM } from "../../../core/features/batch.js";
import type { Config } from "../../../pipeline/options/config.js";
import { type GivenFlag, usageError } from "../command.js";
import { lastGiven, numberOf, toNumber, wholeOf, wrongValue } from "../values.js";

/** tippecanoe's rate. Ours is 1, with which -B alone would do nothing. */
const USUAL_RATE = 2.5;
const USUAL_MOST_POINTS = 50_000;

/** What -r and -B ask for. */
interface Dropping {
  rate?: number | "guess";
  base?: number | "guess";
  /** How many points a guess may leave in the fullest tile. */
  most: number;
}

export function droppingOf(given: GivenFlag[]): Dropping {
  const dropping: Dropping = { most: USUAL_MOST_POINTS };
  const read = (flag: GivenFlag | undefined, asNumber: (flag: GivenFlag) => number) => {
    if (!flag || !/^[gf]/.test(flag.value)) return flag && asNumber(flag);
    if (flag.value === "g") return "guess";
    const amount = toNumber(flag.value.slice(1));
    if (!(amount > 0)) throw wrongValue(flag, "a number, g, gWIDTH or fCOUNT");
    dropping.most = Math.max(1, flag.value[0] === "f" ? amount : USUAL_MOST_POINTS / amount ** 2);
    return "guess";
  };
  const rate = lastGiven(given, "drop-rate");
  if (rate?.value === "p") throw usageError("-rp (--drop-rate=p) is not supported.", "Use -rg, or give a rate.");
  // A rate below 1 drops nothing in tippecanoe, and `-r0` is a common way to say so.
  dropping.rate = read(rate, (flag) => Math.max(1, numberOf(flag, 0)));
  dropping.base = read(lastGiven(given, "base-zoom"), (flag) => wholeOf(flag, 0, MAX_ZOOM));
  return dropping;
}

/** `countFullest` gives, by zoom, the points in the fullest tile. It reads all inputs, so only a guess calls it. */
export async function settleDropping(
  { rate, base, most }: Dropping,
  maxZoom: Config["maxZoom"],
  countFullest: () => Promise<number[]>,
): Promise<Pick<Config, "dropRate" | "baseZoom">> {
  if (base !== undefined) rate ??= USUAL_RATE;
  if (rate !== "guess" && base !== "guess") {
    return { ...(rate !== undefined && { dropRate: rate }), ...(base !== undefined && { baseZoom: base }) };
  }
  const fullest = await countFullest();
  if (typeof base !== "number") {
    const firstThatFits = fullest.findIndex((count) => count <= most);
    const fixed = base === undefined && typeof maxZoom === "number";
    base = fixed ? maxZoom : firstThatFits < 0 ? MAX_ZOOM : firstThatFits;
  }
  if (typeof rate !== "number") {
    const needed = fullest.slice(0, base).map((count, z) => (count / most) ** (1 / (base - z)));
    rate = Math.ceil(Math.max(1, ...needed) * 1000) / 1000;
  }
  return { dropRate: rate, baseZoom: base };
}
