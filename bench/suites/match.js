// Whole builds from tables of a million rows that have no geometry.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { createRandom } from "../synthetic.js";
import { formatMemory, formatTime, printTable, verdict } from "../table.js";
import { linesFile, makeFile, parseWorkload } from "../workloads.js";

const ROWS = 1_000_000;
const MOST_SECONDS = 10;
const MOST_MEBIBYTES = 512;

const placesOf = (set) =>
  JSON.parse(gunzipSync(readFileSync(new URL(`../../boundaries/${set}.places.json.gz`, import.meta.url))));
const dayOf = (number) => new Date(Date.UTC(2020, 0, 1 + number)).toJSON().slice(0, 10);

/** Each gives its header, and a row from its place, the number of rows that place has had, and random numbers. */
const TABLES = {
  orders: {
    what: "Orders, each with an id, by country name",
    set: "countries",
    header: "order,country,date,amount",
    row: ({ id, name }, turn, random) => [`${id}-${turn}`, `"${name}"`, dayOf(random() * 1500), random().toFixed(2)],
  },
  days: {
    what: "A row for each FIPS code and day",
    set: "us-counties",
    header: "date,fips,cases,deaths",
    row: ({ id }, turn, random) => [dayOf(turn), id, Math.floor(random() * 5000), Math.floor(random() * 50)],
  },
  years: {
    what: "County and state names, 31 years, 10 categories",
    set: "us-counties",
    header: "county,state,year,industry,rate",
    row: ({ name, parent }, turn, random, states) => [
      `"${name}"`,
      states.get(parent),
      1994 + (turn % 31),
      `Industry ${"ABCDEFGHIJ"[Math.floor(turn / 31)]}`,
      (random() * 20).toFixed(1),
    ],
  },
};

function tableFile(name) {
  const { set, header, row } = TABLES[name];
  return makeFile(`${name}-${ROWS}.csv`, function* () {
    const [places, random] = [placesOf(set), createRandom(1)];
    const states = new Map(placesOf("us-states").map(({ id, name }) => [id, name]));
    yield `${header}\n`;
    for (let at = 0; at < ROWS; at++)
      yield `${row(places[at % places.length], Math.floor(at / places.length), random, states).join()}\n`;
  });
}

export async function match(runner) {
  const builds = Object.entries(TABLES).map(([name, { what }]) => ({ name, what, shapes: [] }));
  const own = [await linesFile(parseWorkload("counties"))];
  builds.push({ name: "days", what: "The days again, joined to `counties` as one's own shapes", shapes: own });
  const rows = [];
  for (const { name, what, shapes } of builds) {
    const inputs = [...shapes, await tableFile(name)];
    const flags = ["--no-cache", "--summary", "summary.json"];
    const result = await runner.median(() => runner.tile({ label: name }, inputs, flags));
    const { sources } = JSON.parse(readFileSync(join(runner.scratch, "summary.json"), "utf8"));
    const { read, match } = sources.find((source) => source.match);
    if (read !== ROWS) throw new Error(`${name} gave ${read} rows.`);
    rows.push([
      what,
      match.places,
      `${formatTime(result)}, ${verdict(result.seconds < MOST_SECONDS)}`,
      `${formatMemory(result)}, ${verdict(result.mebibytes < MOST_MEBIBYTES)}`,
    ]);
  }
  const head = ["Table", "Places", `Time (< ${MOST_SECONDS} s)`, `Memory (< ${MOST_MEBIBYTES} MiB)`];
  printTable("A million rows without geometry", head, rows);
}
