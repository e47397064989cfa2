import { toNumber } from "./features.js";

/** `xy` holds NaN where no reading is safe. It is `loose` if the text is not written as KML asks. */
interface Coordinates {
  xy: number[];
  loose?: boolean;
}

const UNREADABLE = { xy: [NaN, NaN] };

/** The positions in the text of `<coordinates>`, which should be `x,y` or `x,y,z`, parted by white space. */
export function parseCoordinates(written: string, isPoint: boolean): Coordinates {
  const text = written.trim();
  if (text === "") return { xy: [] };
  // Hand-written tuples have spaces after their commas too.
  const tuples = text
    .replace(/\s+/g, " ")
    .replace(/ ?, ?/g, ",")
    .split(" ")
    .map((tuple) => tuple.replace(/,$/, "").split(","));
  if (tuples.every(({ length }) => length === 2 || length === 3) && !text.includes(";")) return { xy: flatten(tuples) };
  const loose = looseTuples(text, tuples, isPoint);
  return loose ? { xy: flatten(loose), loose: true } : UNREADABLE;
}

function looseTuples(text: string, spaced: string[][], isPoint: boolean): string[][] | undefined {
  if (!text.includes(".") && spaced.every(mayHaveDecimalCommas)) {
    // `8,5,47,5` is as good as 8.5 and 47.5 as it is 8 and 5. In `8,541,47,376`, 541 is no latitude.
    if (spaced.every((tuple) => Number(tuple[1]) <= 90)) return undefined;
    return spaced.map(([x, xFraction, y, yFraction]) => [`${x}.${xFraction}`, `${y}.${yFraction}`]);
  }
  const numbers = numbersOf(text);
  if (isPoint && numbers.length <= 4) return [numbers];
  // One kind of separator may part the tuples, and any other their numbers.
  for (const tuples of [...[";", /[\r\n]/, /\s/, ","].map((mark) => partedBy(text, mark)), spaced]) {
    const isRegular = tuples.every(({ length }) => length >= 2 && length <= 4);
    if (tuples.length > 1 && isRegular) return tuples;
  }
  return regroup(numbers);
}

const numbersOf = (text: string) => text.split(/[\s,;]+/).filter(Boolean);
const partedBy = (text: string, mark: string | RegExp) =>
  text
    .split(mark)
    .map(numbersOf)
    .filter(({ length }) => length > 0);

function mayHaveDecimalCommas(tuple: string[]): boolean {
  const isWritten = /^-?\d{1,3},\d+,-?\d\d?,\d+(,-?\d+(,\d+)?)?$/.test(tuple.join());
  // Heights that are all 0 make `1,2,0,3,4,0` two triples.
  return isWritten && !(tuple.length === 6 && tuple[2] === tuple[5]);
}

/** Numbers with nothing to show where a tuple ends. The wrong size mixes up the axes, and so makes a far longer path. */
function regroup(numbers: string[]): string[][] | undefined {
  const readings = [3, 2]
    .filter((size) => numbers.length % size === 0)
    .map((size) => Array.from({ length: numbers.length / size }, (_, at) => numbers.slice(size * at, size * (at + 1))));
  if (readings.length < 2) return readings[0];
  const [triples, pairs] = readings;
  if (triples.every((triple) => triple[2] === triples[0][2])) return triples;
  const [ofTriples, ofPairs] = readings.map(meanStep);
  return 2 * ofTriples < ofPairs ? triples : 2 * ofPairs < ofTriples ? pairs : undefined;
}

function meanStep(tuples: string[][]): number {
  const xy = flatten(tuples);
  let length = 0;
  for (let at = 2; at < xy.length; at += 2) length += Math.hypot(xy[at] - xy[at - 2], xy[at + 1] - xy[at - 1]);
  return length / (tuples.length - 1);
}

function flatten(tuples: string[][]): number[] {
  const xy: number[] = [];
  for (const tuple of tuples) xy.push(toNumber(tuple[0]), toNumber(tuple[1]));
  return xy;
}
