import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { Browser } from "playwright-core";
import { TilestageError } from "../../core/errors.js";
import { escapeHtml } from "../../core/html.js";
import type { Summary } from "../../core/summary/types.js";
import { VIEWER_FOLDER } from "../serve/pages.js";
import { findPublished, type Published } from "../serve/published.js";
import { route } from "../serve/routes.js";
import { decodePath, sendFile } from "../serve/send-file.js";
import { serveMap } from "../serve/served-map.js";
import { openStored } from "../serve/stored.js";

const LONGEST_WAIT = 120_000;

export interface Subject {
  /** The path of a tileset. */
  archive: string;
  summary?: Summary;
  /** Any basemap files that the summary names. */
  published?: Published;
}

export interface Framing {
  width: number;
  height: number;
  /** As the element's attribute has it, or the fragment of a map's address. */
  view?: string;
  theme?: "light" | "dark";
  /** Pixels of the picture to each of the page. */
  scale?: number;
  signal: AbortSignal;
}

/** A PNG of the map with its legend, and whatever the viewer had to say, such as that its basemap failed. */
export async function drawMap(
  browser: Browser,
  subject: Subject,
  framing: Framing,
): Promise<{ png: Buffer; notices: string[] }> {
  const { archive, summary, published = [] } = subject;
  const { width, height, view = "", theme = "light", scale = 1, signal } = framing;
  const map = await serveMap("map", async () => ({ ...(await openStored(archive)), summary }));
  const [fragment, attribute] = view.includes("=") ? [view.replace(/^.*#/, ""), ""] : ["", view];
  const html = `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,"><body style="margin: 0">
<script>outcome = new Promise((end) => ["ready", "error"].forEach((type) => addEventListener("tilestage-" + type, (event) => end(event.detail.message))))</script>
<script type="module" src="${VIEWER_FOLDER}/tilestage-map.js"></script>
<tilestage-map archive="map.json" ${summary ? 'summary="map/summary.json"' : ""} view="${escapeHtml(attribute)}" theme="${theme}" hash still style="height: 100vh"></tilestage-map>`;
  const answer = async (request: IncomingMessage, response: ServerResponse) => {
    if (request.url === "/") return void response.writeHead(200, { "Content-Type": "text/html" }).end(html);
    const file = findPublished(published, decodePath(request.url!) ?? "");
    return file ? sendFile(request, response, file) : route(request, response, [map]);
  };
  const server = createServer((request, response) => void answer(request, response).catch(() => response.destroy()));
  const page = await browser.newPage({
    viewport: { width, height },
    deviceScaleFactor: scale,
    reducedMotion: "reduce",
  });
  const stop = () => void page.close().catch(() => {});
  const timer = setTimeout(stop, LONGEST_WAIT);
  signal.addEventListener("abort", stop);
  try {
    await once(server.listen(0, "127.0.0.1"), "listening");
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/#${fragment}`);
    const problem = await page.evaluate<string | undefined>("outcome");
    if (problem) throw new TilestageError("input", { problem });
    await page.evaluate(`(${untilDrawn})()`);
    const notices = await page.locator(".notices p").allTextContents();
    return { png: await page.screenshot({ timeout: LONGEST_WAIT }), notices };
  } catch (error) {
    signal.throwIfAborted();
    if (error instanceof TilestageError) throw error;
    const problem = page.isClosed()
      ? "The map was not drawn within two minutes."
      : `The browser failed: ${(error as Error).message.split("\n")[0]}`;
    throw new TilestageError("output", {
      problem,
      remedy: "Try a smaller --size, and check that the basemap's host answers.",
    });
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", stop);
    stop();
    server.close().closeAllConnections();
    map.close();
  }
}

/** It runs in the page, as its own text. The data is ready before a basemap, and labels follow the tiles. */
async function untilDrawn(): Promise<void> {
  const element = document.querySelector("tilestage-map")!;
  const pause = () => new Promise((resume) => setTimeout(resume, 100));
  while (element.shadowRoot!.querySelector("[data-basemap='loading']")) await pause();
  for (let round = 0; round < 2; round++) {
    await pause();
    await new Promise((idle) => element.map!.once("idle", idle).triggerRepaint());
  }
}
