import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import glob from "fast-glob";
import { formatBytes } from "../../../core/figures.js";
import type { Summary } from "../../../core/summary/types.js";

/** Takes the layers' downloads out of a built site, the largest first, until it is `excess` bytes smaller. Says which. */
export function dropDownloads(site: string, summaries: Summary[], excess: number): string | undefined {
  const all = summaries.flatMap(({ layers }) => layers.flatMap(({ downloads = [] }) => downloads));
  const dropped = all.sort((a, b) => b.bytes - a.bytes).filter(({ bytes }) => (excess -= bytes) + bytes > 0);
  if (dropped.length === 0) return undefined;
  for (const { path } of dropped) rmSync(join(site, path));
  for (const file of glob.sync("_file/**/summary.*.json", { cwd: site, absolute: true })) {
    const isKept = (listed: { path?: string }) => !dropped.some(({ path }) => path === listed?.path);
    const withoutDropped = (key: string, value: unknown) =>
      key === "downloads" && Array.isArray(value) ? value.filter(isKept) : value;
    const text = readFileSync(file, "utf8");
    if (dropped.some(({ path }) => text.includes(path)))
      writeFileSync(file, JSON.stringify(JSON.parse(text, withoutDropped)));
  }
  const names = dropped.map(({ path, bytes }) => `${path} (${formatBytes(bytes)})`);
  return `To keep the site within its size, these downloads were left out: ${names.join(", ")}.`;
}
