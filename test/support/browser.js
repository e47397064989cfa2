import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { brotliDecompressSync } from "node:zlib";
import { chromium } from "playwright-core";

const NODE_MODULES = fileURLToPath(new URL("../../node_modules", import.meta.url));
const COMMANDS = ["google-chrome", "google-chrome-stable", "chromium", "chromium-browser", "microsoft-edge"];
const SOFTWARE_WEBGL = ["--use-gl=angle", "--use-angle=swiftshader", "--enable-unsafe-swiftshader"];
// Only the map needs the emulated GPU, which is a slow way to paint the rest of a page.
const SOFTWARE_PAINT = ["--disable-gpu-compositing", "--disable-gpu-rasterization", "--disable-accelerated-2d-canvas"];
const OFFLINE = ["--disable-background-networking", "--disable-component-update", "--no-pings"];

function installedBrowser() {
  const { PATH = "", PROGRAMFILES, LOCALAPPDATA } = process.env;
  const windowsRoots = [PROGRAMFILES, process.env["PROGRAMFILES(X86)"], LOCALAPPDATA].filter(Boolean);
  const executablePath = [
    ...COMMANDS.flatMap((command) => PATH.split(delimiter).map((folder) => join(folder, command))),
    ...["Google Chrome", "Chromium", "Microsoft Edge"].map((app) => `/Applications/${app}.app/Contents/MacOS/${app}`),
    ...windowsRoots.map((root) => join(root, "Google/Chrome/Application/chrome.exe")),
    ...windowsRoots.map((root) => join(root, "Microsoft/Edge/Application/msedge.exe")),
  ].find((path) => existsSync(path));
  if (!executablePath) throw new Error("No browser found. Install Chrome, Chromium or Edge, or set CHROME_PATH.");
  return { executablePath };
}

/**
 * The Chromium that npm installed, with the libraries and fonts that a bare Linux lacks. Its package unpacks those
 * only on AWS Lambda, and not safely for test files that start together, so we unpack it.
 */
function packagedBrowser() {
  const source = join(NODE_MODULES, "@sparticuz/chromium");
  const { version } = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
  const home = join(NODE_MODULES, ".cache", `chromium-${version}`);
  if (!existsSync(home)) {
    mkdirSync(join(NODE_MODULES, ".cache"), { recursive: true });
    const draft = mkdtempSync(`${home}-`);
    const unpack = (name) => brotliDecompressSync(readFileSync(join(source, "bin", `${name}.br`)));
    writeFileSync(join(draft, "chromium"), unpack("chromium"), { mode: 0o755 });
    for (const name of ["al2023", "fonts", "swiftshader"])
      execFileSync("tar", ["-xf", "-", "-C", draft], { input: unpack(`${name}.tar`) });
    const fonts = `<fontconfig><dir>${home}/fonts</dir><cachedir>${home}/font-cache</cachedir></fontconfig>`;
    writeFileSync(join(draft, "fonts.conf"), fonts);
    try {
      renameSync(draft, home);
    } catch (error) {
      rmSync(draft, { recursive: true });
      if (!existsSync(home)) throw error;
    }
  }
  return {
    executablePath: join(home, "chromium"),
    env: { ...process.env, LD_LIBRARY_PATH: join(home, "lib"), FONTCONFIG_PATH: home },
  };
}

/** The one from npm comes before an installed one: it has no window, whose toolbars cost each page a second or two. */
function findBrowser() {
  if (process.env.CHROME_PATH) return { executablePath: process.env.CHROME_PATH };
  return process.platform === "linux" && process.arch === "x64" ? packagedBrowser() : installedBrowser();
}

/** A headless browser with WebGL. */
export function launchBrowser() {
  return chromium.launch({ ...findBrowser(), args: [...SOFTWARE_WEBGL, ...SOFTWARE_PAINT, ...OFFLINE] });
}

/**
 * A page in a context of its own, and the list that collects its exceptions, console errors and outside requests.
 * Outside requests are refused. `options` are Playwright's, such as `viewport` and `colorScheme`.
 */
export async function openPage(browser, options = {}) {
  // A frame of software WebGL costs by the pixel. Half the density leaves the layout as it is.
  const screen = { viewport: { width: 900, height: 600 }, deviceScaleFactor: 0.5, reducedMotion: "reduce" };
  const page = await browser.newPage({ ...screen, ...options });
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
