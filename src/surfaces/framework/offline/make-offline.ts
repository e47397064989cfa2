import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatBytes, sum } from "../../../core/figures.js";
import { titleOfSummary } from "../../../core/summary/title.js";
import type { Summary } from "../../../core/summary/types.js";
import { digestOf, hashFile } from "../../../pipeline/cache/digest.js";
import { addToHeads } from "../site/pages.js";
import { filesIn } from "../site/size.js";
import { iconOf } from "./icon.js";
import { type Deployment, serveOffline, startWorker } from "./worker.js";

const WORKER = "tilestage-worker.js";
const MANIFEST = "manifest.webmanifest";
/** The bytes that a site may store without asking. */
const USUAL_ALLOWANCE = 50e6;

function writeWorker(site: string, deployment: Deployment): void {
  writeFileSync(join(site, WORKER), `(${serveOffline})(self, ${JSON.stringify(deployment)});\n`);
}

/** A browser keeps a worker whose file is gone. So every site has one, which here only removes an earlier one's copy. */
export function freeVisitors(site: string): void {
  writeWorker(site, { id: "", files: [], needsConsent: false });
}

/** Makes a built site installable, and has it store all that its pages need. Says how much that is. */
export function makeOffline(site: string, summaries: Summary[], askAbove = USUAL_ALLOWANCE): string {
  const name = summaries.length > 0 ? titleOfSummary(summaries[0]) : "Map";
  const icons = [192, 512].map((size) => {
    writeFileSync(join(site, `icon-${size}.png`), iconOf(size));
    return { src: `icon-${size}.png`, sizes: `${size}x${size}`, type: "image/png" };
  });
  const manifest = { name, start_url: ".", display: "standalone", background_color: "#ffffff", icons };
  writeFileSync(join(site, MANIFEST), JSON.stringify(manifest));

  const isDownload = (path: string) => /^(downloads|staged)\/|^preview\.\w+\.png$/.test(path);
  const files = filesIn(site)
    .filter(({ path }) => !isDownload(path))
    .sort((a, b) => (a.path < b.path ? -1 : 1));
  const bytes = sum(files.map((file) => file.bytes));
  const needsConsent = bytes > askAbove;
  const id = digestOf([needsConsent, files.map(({ path }) => [path, hashFile(join(site, path))])], 16);
  addToHeads(site, ({ root }) => [
    `<link rel="manifest" href="${root}${MANIFEST}">`,
    `<link rel="apple-touch-icon" href="${root}${icons[0].src}">`,
    `<script>(${startWorker})(${[root + WORKER, id, needsConsent ? formatBytes(bytes) : ""].map((each) => JSON.stringify(each))})</script>`,
  ]);
  writeWorker(site, { id, files: files.map(({ path }) => path), needsConsent });
  return `To work offline, the site stores ${formatBytes(bytes)} with each visitor${needsConsent ? " who agrees to it" : ""}.`;
}
