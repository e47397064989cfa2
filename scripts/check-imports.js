// Holds src/ to the floors of docs/architecture.md: imports point down, and no files or rooms form a circle.
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import glob from "fast-glob";

/** The other floors that each may import. */
const BELOW = {
  surfaces: ["pipeline", "steps", "core"],
  pipeline: ["steps", "core"],
  steps: ["core"],
  viewer: ["core"],
  core: [],
};
/** Node's modules that a floor may not import. */
const BARRED = {
  surfaces: /^node:worker_threads/,
  steps: /^node:worker_threads/,
  core: /^node:(?!buffer|crypto|util|zlib)/,
  viewer: /^node:/,
};
/** Types count too. */
const IMPORT = /(?:\bfrom |\bimport |\bimport\(\s*)"((?:\.|node:)[^"]+)"/g;

const floorOf = (file) => file.split("/")[0];
const roomOf = (file) => file.split("/").slice(0, 2).join("/");

function faultOf(file, target) {
  const floor = floorOf(file);
  if (target.startsWith("node:")) return BARRED[floor]?.test(target) && `${floor} may not use it`;
  if (roomOf(target) === "surfaces/cli" && roomOf(file) !== "surfaces/cli") return "nothing imports the command";
  return floorOf(target) !== floor && !BELOW[floor]?.includes(floorOf(target)) && "imports point down";
}

/** Each circle among the groups that `groupOf` puts files in, as the imports that close it. */
function findCircles(imports, groupOf) {
  const exits = new Map();
  for (const [file, target] of imports) {
    const [from, to] = [groupOf(file), groupOf(target)];
    if (from !== to) exits.set(from, (exits.get(from) ?? new Map()).set(to, `${file} → ${target}`));
  }
  const [circles, seen] = [[], new Set()];
  function visit(group, path, steps) {
    if (path.includes(group)) circles.push(["A circle:", ...steps.slice(path.indexOf(group))].join("\n  "));
    if (seen.has(group)) return;
    seen.add(group);
    for (const [next, step] of exits.get(group) ?? []) visit(next, [...path, group], [...steps, step]);
  }
  for (const group of exits.keys()) visit(group, [], []);
  return circles;
}

const source = process.argv[2] ?? "src";
const files = glob.sync("**/*.ts", { cwd: source }).sort();
const imports = files.flatMap((file) =>
  [...readFileSync(`${source}/${file}`, "utf8").matchAll(IMPORT)].map(([, name]) => [
    file,
    name.startsWith(".") ? posix.join(file, "..", name).replace(/\.js$/, ".ts") : name,
  ]),
);
const faults = new Set([
  ...files.filter((file) => !BELOW[floorOf(file)]).map((file) => `${file} is on no floor.`),
  ...imports.filter((each) => faultOf(...each)).map((each) => `${each.join(" imports ")}, but ${faultOf(...each)}.`),
  ...findCircles(imports, (file) => file),
  ...findCircles(imports, roomOf),
]);
for (const fault of faults) console.error(fault);
process.exitCode = faults.size > 0 ? 1 : 0;
