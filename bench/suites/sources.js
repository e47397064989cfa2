// The same points from a file, from DuckDB and from PostGIS.
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import pg from "pg";
import copyStreams from "pg-copy-streams";
import { createRandom } from "../synthetic.js";
import { formatMemory, formatRatio, formatTime, printTable, verdict } from "../table.js";
import { makeFile } from "../workloads.js";

const COUNTS = [200_000, 2_000_000];
const TABLE = "tilestage_bench";

function* lines(count) {
  const random = createRandom(5);
  yield "name,amount,lon,lat\n";
  for (let at = 0; at < count; at++)
    yield `p${at},${Math.floor(1000 * random())},${(5 + 10 * random()).toFixed(5)},${(45 + 10 * random()).toFixed(5)}\n`;
}

/** Loads the file into a table of our own, for as long as `work` takes. */
async function withTable(url, file, work) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(`create temp table loaded (name text, amount int, lon float8, lat float8)`);
  await pipeline(createReadStream(file), client.query(copyStreams.from("copy loaded from stdin (format csv, header)")));
  await client.query(`create table ${TABLE} as select name, amount, st_setsrid(st_point(lon, lat), 4326) from loaded`);
  await client.query(`vacuum ${TABLE}`);
  return work().finally(() => client.query(`drop table ${TABLE}`).then(() => client.end()));
}

export async function sources(runner) {
  const url = process.env.BENCH_POSTGIS;
  const results = [];
  for (const count of COUNTS) {
    const file = await makeFile(`points-${count}.csv`, lines(count));
    const workload = { label: `points:${count}`, zoom: 10 };
    const time = (...inputs) => runner.median(() => runner.tile(workload, inputs, ["--no-cache"]));
    results.push({
      CSV: await time(file),
      DuckDB: await time("--sql", `from '${file.replaceAll("'", "''")}'`),
      ...(url && { PostGIS: await withTable(url, file, () => time(url, "--table", TABLE)) }),
    });
  }
  const [small, large] = results;
  const within = (ratio, most) => `${formatRatio(ratio)}, ${verdict(ratio <= most)}`;
  const rows = Object.entries(large).map(([name, result]) => [
    name,
    formatTime(result),
    formatMemory(result),
    ...["seconds", "mebibytes"].map((key) => (name === "CSV" ? "" : within(result[key] / large.CSV[key], 1.3))),
    within(result.mebibytes / small[name].mebibytes, 2),
  ]);
  const head = ["Source", "Time", "Memory", "Time to the file's", "Memory to the file's", "Memory to a tenth's"];
  printTable("2,000,000 points from each source", head, rows);
}
