import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import type { Browser, BrowserType } from "playwright-core";
import { TilestageError } from "../../core/errors.js";
import { findPeer } from "../../steps/peers/run-peer.js";

const COMMANDS = [
  "chromium-headless-shell",
  "google-chrome",
  "google-chrome-stable",
  "chromium",
  "chromium-browser",
  "microsoft-edge",
];
const APPLICATIONS = ["Google Chrome", "Chromium", "Microsoft Edge"];
const WINDOWS_PROGRAMS = ["Google/Chrome/Application/chrome.exe", "Microsoft/Edge/Application/msedge.exe"];
/** Build machines have no graphics card. The browser must ask nothing of its maker's hosts. */
const FLAGS = [
  "--use-gl=angle",
  "--use-angle=swiftshader",
  "--enable-unsafe-swiftshader",
  "--disable-background-networking",
  "--no-pings",
];

/** Starts the Chrome, Chromium or Edge that is on this machine, without a window. */
export async function launchBrowser(): Promise<Browser> {
  const chromium = findPlaywright();
  const { CHROME_PATH, PATH = "", PROGRAMFILES, LOCALAPPDATA, "PROGRAMFILES(X86)": narrow } = process.env;
  const usual = [
    ...COMMANDS.flatMap((command) => PATH.split(delimiter).map((folder) => join(folder || "/", command))),
    ...APPLICATIONS.map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`),
    ...WINDOWS_PROGRAMS.flatMap((path) =>
      [PROGRAMFILES, narrow, LOCALAPPDATA].flatMap((root) => (root ? join(root, path) : [])),
    ),
  ];
  const executablePath = (CHROME_PATH ? [CHROME_PATH] : usual).find(isFile);
  const remedy = "Install Chrome, Chromium or Edge, or set CHROME_PATH to one.";
  if (!executablePath) {
    const problem = CHROME_PATH ? `There is no browser at CHROME_PATH, ${CHROME_PATH}.` : "No browser was found.";
    throw new TilestageError("config", { problem, remedy });
  }
  // The command stops the browser itself, once it has cleaned up.
  return chromium
    .launch({ executablePath, args: FLAGS, handleSIGINT: false, handleSIGTERM: false })
    .catch((error: Error) => {
      throw new TilestageError("config", {
        file: executablePath,
        problem: `It did not start: ${error.message.split("\n")[0]}`,
        remedy,
      });
    });
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function findPlaywright(): BrowserType {
  const path = findPeer("playwright-core");
  if (path) return createRequire(import.meta.url)(path).chromium;
  throw new TilestageError("config", {
    problem: "Drawing a map needs playwright-core, which is not installed here.",
    remedy: "Run `npm install --save-dev playwright-core`.",
  });
}
