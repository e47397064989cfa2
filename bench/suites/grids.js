// Rasters beside gdal2tiles, and hexagons beside tiling.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { measure, tilestage } from "../measure.js";
import { createRandom } from "../synthetic.js";
import { formatMemory, formatRatio, formatTime, printTable, verdict } from "../table.js";
import { linesFile, makeFile, parseWorkload, WORK } from "../workloads.js";

const [SMALL_SIDE, SIDE] = [3162, 10_000];
/** The last zoom of pixels of 10 m, and the quality of our pictures. */
const [ZOOM, QUALITY] = [13, 85];
const RESOLUTION = "9";

const within = (ratio, isMet) => `${formatRatio(ratio)}, ${verdict(isMet)}`;

/** A PPM of waves and grain, which is about as hard to compress as a photograph. */
function* picture(side) {
  const random = createRandom(9);
  yield `P6\n${side} ${side}\n255\n`;
  for (let y = 0; y < side; y++) {
    const row = new Uint8ClampedArray(3 * side);
    for (let x = 0; x < side; x++) {
      const level =
        120 +
        50 * Math.sin(x / 310 + 3 * Math.sin(y / 170)) +
        25 * Math.sin(y / 9 + 4 * Math.sin(x / 23)) +
        20 * random();
      for (let band = 0; band < 3; band++) row[3 * x + band] = level - 15 * band;
    }
    yield new Uint8Array(row.buffer);
  }
}

/** In UTM, tiled and deflated. */
async function geoTiff(side) {
  const path = join(WORK, `picture-${side}.tif`);
  if (existsSync(path)) return path;
  const plain = await makeFile(`picture-${side}.ppm`, picture(side));
  const place = `-a_srs EPSG:32632 -a_ullr 400000 5300000 ${400_000 + 10 * side} ${5_300_000 - 10 * side}`;
  execFileSync("gdal_translate", [
    ...`-q ${place} -co TILED=YES -co COMPRESS=DEFLATE -co BIGTIFF=YES`.split(" "),
    plain,
    path,
  ]);
  rmSync(plain);
  return path;
}

export async function raster(runner) {
  if (spawnSync("gdal2tiles.py", ["--version"]).error) return console.log("\nThe raster suite needs GDAL on PATH.");
  const ours = async (side) => {
    const input = await geoTiff(side);
    return runner.median(() => runner.tile({ label: `picture:${side}`, zoom: ZOOM }, [input], ["--no-cache"]));
  };
  const [small, large] = [await ours(SMALL_SIDE), await ours(SIDE)];
  const flags = `-q --processes 2 -w none --xyz -r bilinear --tilesize 512 --tiledriver WEBP --webp-quality ${QUALITY} -z 0-${ZOOM}`;
  const input = await geoTiff(SIDE);
  const peer = await runner.median((turn) =>
    measure("gdal2tiles.py", [...flags.split(" "), input, `peer-${turn}`], { cwd: runner.scratch }),
  );
  const [speed, growth] = [peer.seconds / large.seconds, large.mebibytes / small.mebibytes];
  const head = ["Time", "gdal2tiles", "Speed (≥ 2×)", "Memory (< 512 MiB)", "Memory to a tenth's (≤ 2×)"];
  const memory = `${formatMemory(large)}, ${verdict(large.mebibytes < 512)}`;
  printTable("A picture of 10,000 × 10,000", head, [
    [formatTime(large), formatTime(peer), within(speed, speed >= 2), memory, within(growth, growth <= 2)],
  ]);
}

export async function hex(runner, workloads) {
  const cellsOf = async (workload) => {
    const words = ["hex", await linesFile(workload), "-q", "-r", RESOLUTION, "-o", "cells.gpkg"];
    return runner.median(() => tilestage(words, { cwd: runner.scratch }));
  };
  const rows = [];
  for (const workload of workloads.filter(({ count }) => count)) {
    const [cells, tiles] = [await cellsOf(workload), await runner.cold(workload)];
    const tenfold = await cellsOf(parseWorkload(`${workload.name}:${10 * workload.count}`));
    const [time, growth] = [cells.seconds / tiles.seconds, tenfold.mebibytes / cells.mebibytes];
    const figures = (result) => `${formatTime(result)}, ${formatMemory(result)}`;
    rows.push([
      workload.label,
      figures(cells),
      figures(tiles),
      within(time, time <= 1),
      figures(tenfold),
      within(growth, growth <= 2),
    ]);
  }
  printTable(
    `H3 cells of resolution ${RESOLUTION}`,
    ["Workload", "hex", "tile", "Time (≤ 1×)", "Ten times the input", "Memory (≤ 2×)"],
    rows,
  );
}
