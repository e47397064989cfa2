import { existsSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";
import { findProgram } from "./process.js";

// The shell comes first: it has no window, whose toolbars cost each page a second or two.
const COMMANDS = ["chromium-headless-shell", "google-chrome", "chromium", "chromium-browser", "microsoft-edge"];
const SOFTWARE_WEBGL = ["--use-gl=angle", "--use-angle=swiftshader", "--enable-unsafe-swiftshader"];
// Only the map needs the emulated GPU, which is a slow way to paint the rest of a page.
const SOFTWARE_PAINT = ["--disable-gpu-compositing", "--disable-gpu-rasterization", "--disable-accelerated-2d-canvas"];
// A page is closed before V8's slowest compiler has repaid its work.
const QUICK_COMPILERS = "--js-flags=--max-opt=2";
const OFFLINE = ["--disable-background-networking", "--disable-component-update", "--no-pings"];

function findBrowser() {
  const { CHROME_PATH, PROGRAMFILES, LOCALAPPDATA } = process.env;
  if (CHROME_PATH) return CHROME_PATH;
  const windowsRoots = [PROGRAMFILES, process.env["PROGRAMFILES(X86)"], LOCALAPPDATA].filter(Boolean);
  const path = [
    ...COMMANDS.flatMap((command) => findProgram(command) ?? []),
    ...["Google Chrome", "Chromium", "Microsoft Edge"].map((app) => `/Applications/${app}.app/Contents/MacOS/${app}`),
    ...windowsRoots.map((root) => join(root, "Google/Chrome/Application/chrome.exe")),
    ...windowsRoots.map((root) => join(root, "Microsoft/Edge/Application/msedge.exe")),
  ].find((each) => existsSync(each));
  if (!path) throw new Error("No browser found. Install Chrome, Chromium or Edge, or set CHROME_PATH.");
  return path;
}

/** A headless browser with WebGL. A process keeps one for all its files, so that it compiles each shader once. */
function sharedBrowser() {
  const args = [...SOFTWARE_WEBGL, ...SOFTWARE_PAINT, QUICK_COMPILERS, ...OFFLINE];
  return (globalThis.testBrowser ??= chromium.launch({ executablePath: findBrowser(), args }));
}

/**
 * A page in a context of its own, and the list that collects its exceptions, console errors and outside requests.
 * Outside requests are refused. `options` are Playwright's, such as `viewport` and `colorScheme`.
 */
export async function openLastingPage(options = {}) {
  // A frame of software WebGL costs by the pixel. Half the density leaves the layout as it is.
  const screen = { viewport: { width: 900, height: 600 }, deviceScaleFactor: 0.5, reducedMotion: "reduce" };
  const page = await (await sharedBrowser()).newPage({ ...screen, ...options });
  page.setDefaultTimeout(90_000);
  const faults = [];
  page.on("pageerror", (error) => faults.push(`exception: ${error.message}`));
  page.on("console", (message) => message.type() === "error" && faults.push(`console: ${message.text()}`));
  const isOutside = (url) => url.protocol.startsWith("http") && !["127.0.0.1", "localhost"].includes(url.hostname);
  await page.context().route(isOutside, (route) => {
    faults.push(`outside request: ${route.request().url()}`);
    return route.abort();
  });
  return { page, faults };
}

/** As `openLastingPage`, but the page closes with the test. */
export async function openPage(options) {
  const opened = await openLastingPage(options);
  onTestFinished(() => opened.page.close());
  return opened;
}

/** Waits until a `<tilestage-map>` draws some data, and gives each drawn feature's layer, id and properties. */
export async function drawnFeatures(page, selector = "tilestage-map") {
  const drawn = await page.waitForFunction(
    (selector) => {
      const map = document.querySelector(selector)?.map;
      if (!map?.loaded()) return false;
      const features = map.queryRenderedFeatures().filter(({ source }) => source === "tilestage");
      const plain = features.map(({ sourceLayer, id, properties }) => ({ layer: sourceLayer, id, properties }));
      return plain.length > 0 && JSON.stringify(plain);
    },
    selector,
    { polling: 100 },
  );
  return JSON.parse(await drawn.jsonValue());
}
