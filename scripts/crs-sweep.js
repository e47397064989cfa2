// Holds the catalogue against what scripts/crs-sweep.py printed. Fails if a system is off and has no notice.
import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { createJiti } from "jiti";

const { judgeSystem, TOLERANCE } = await createJiti(import.meta.url).import("../test/core/crs/judge.js");

const counts = {};
for await (const line of createInterface(createReadStream(process.argv[2]))) {
  const { code, forms, positions } = JSON.parse(line);
  for (const [form, text] of Object.entries(forms)) {
    const { verdict, metres, said } = await judgeSystem(text, positions);
    const row = (counts[form] ??= { systems: 0, right: 0, "right, notice": 0, "off, notice": 0, refused: 0, off: 0 });
    row.systems++;
    row[verdict] = (row[verdict] ?? 0) + 1;
    if (verdict === "off") process.exitCode = 1;
    if (verdict === "off" || (process.argv[3] === "--all" && verdict !== "right"))
      console.log([verdict, code, form, Math.round(metres), said].join("\t"));
  }
}
console.log(`Right is within ${TOLERANCE} m of PROJ.`);
console.table(counts);
