// Times are milliseconds on the clock that the data was written by: the zone of an ISO time is left aside.
import type { Distribution } from "./distribution.js";
import type { Timeline, TimeUnit } from "./types.js";

const MOST_BINS = 48;
const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
/** The first Monday of 1970. */
const MONDAY = 4 * DAY;

type Step = { length: number } | { months: number };

const STEPS: Step[] = [
  ...[1, 5, 15, 60, 180, 360, 720, 1440, 2880, 10_080, 20_160].map((minutes) => ({ length: minutes * MINUTE })),
  ...[1, 3, 6, 12, 24, 60, 120, 300, 600, 1200, 3000].map((months) => ({ months })),
];

/** The time of text that starts as an ISO date does, or NaN. */
export function clockTime(text: string): number {
  if (text.length < 10 || text[4] !== "-" || text[7] !== "-") return NaN;
  return Date.parse(text.length === 10 ? text : `${text.slice(0, 10)}T${text.slice(11, 16)}Z`);
}

const startOfMonth = (month: number) => new Date(0).setUTCFullYear(0, month);

const TO_TIME = {
  iso: (time: number) => time,
  // Registers write 0 for a year that is not known.
  year: (year: number) => (year === 0 ? NaN : startOfMonth(12 * year)),
  second: (seconds: number) => seconds * 1000,
  millisecond: (time: number) => time,
};

/** An edge of a timeline as the attribute would hold it. */
export function edgeValue(edge: string, unit: TimeUnit): string | number {
  if (unit === "iso") return edge;
  return unit === "year" ? parseInt(edge) : clockTime(edge) / TO_TIME[unit](1);
}

/** Bins that follow the calendar, and are no finer than the times are. Nothing for a single time. */
export function timelineOf({ values, weights }: Distribution, unit: TimeUnit): Timeline | undefined {
  const times = values.map(TO_TIME[unit]);
  const known = times.filter((time) => time < Date.UTC(9000, 0));
  if (known.length < 2) return undefined;
  const [first, last] = [known[0], known.at(-1)!];
  const allStart = (step: Step) => known.every((time) => startOf(indexOf(time, step), step) === time);
  const finest = STEPS.indexOf(STEPS.findLast((step) => isUnit(step) && allStart(step)) ?? STEPS[0]);
  const step = STEPS.slice(finest).find((each) => indexOf(last, each) - indexOf(first, each) < MOST_BINS)!;
  const offset = indexOf(first, step);
  const counts = Array<number>(indexOf(last, step) - offset + 1).fill(0);
  for (const [at, time] of times.entries()) if (time <= last) counts[indexOf(time, step) - offset] += weights[at];
  const edges = Array.from({ length: counts.length + 1 }, (_, bin) =>
    new Date(startOf(offset + bin, step)).toJSON().slice(0, 16).replace("T00:00", ""),
  );
  return { unit, edges, counts };
}

const isUnit = (step: Step) =>
  "months" in step ? [1, 12].includes(step.months) : [60 * MINUTE, DAY].includes(step.length);

function indexOf(time: number, step: Step): number {
  if ("length" in step) return Math.floor((time - MONDAY) / step.length);
  const date = new Date(time);
  return Math.floor((12 * date.getUTCFullYear() + date.getUTCMonth()) / step.months);
}

function startOf(index: number, step: Step): number {
  return "length" in step ? MONDAY + index * step.length : startOfMonth(index * step.months);
}
