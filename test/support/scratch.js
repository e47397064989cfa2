import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, onTestFinished } from "vitest";

export const COMMAND = fileURLToPath(new URL("../../lib/cli.js", import.meta.url));

function temporaryFolder(atEnd) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "tilestage-test-")));
  atEnd(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** A folder that goes when the test ends, holding these files. Objects are written as JSON. */
export function scratchFolder(files = {}) {
  const folder = temporaryFolder(onTestFinished);
  writeFiles(folder, files);
  return folder;
}

/** An empty folder that the tests of a file, or of a `describe`, share. */
export const sharedFolder = () => temporaryFolder(afterAll);

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const raw = typeof content === "string" || content instanceof Uint8Array;
    writeFileSync(join(folder, name), raw ? content : JSON.stringify(content));
  }
}

/** Runs `tilestage` to its end. */
export function runCommand(words, { cwd, input, env } = {}) {
  const child = spawn(process.execPath, [COMMAND, ...words], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"])
    child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text));
  child.stdin.on("error", () => {}).end(input);
  return new Promise((resolve, reject) =>
    child.on("error", reject).on("close", (status) => resolve({ status, ...output })),
  );
}

export const feature = (type, coordinates, properties = {}) => ({
  type: "Feature",
  properties,
  geometry: { type, coordinates },
});
export const collection = (features) => ({ type: "FeatureCollection", features });

/** Numbers from 0 up to 1, the same for the same seed. */
export function seeded(seed) {
  let state = seed;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}
