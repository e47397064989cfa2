import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createServer } from "vite";
import { expect, onTestFinished } from "vitest";
import tilestage from "../../../lib/vite.js";
import { linkedProject } from "../framework/project.js";

export const lake = (name) => `name,wkt\n${name},"POLYGON((10 60,10.001 60,10.001 60.001,10 60))"\n`;
export const WITH_DOWNLOADS = { "tilestage.config.json": { layers: { lakes: { staging: { downloads: true } } } } };

/** A project, and a config with one plugin object for all its servers and builds. */
export function viteProject(files, more = {}) {
  const root = linkedProject({
    "index.html": '<link rel="icon" href="data:,"><script type="module" src="/main.js"></script>',
    "main.js": "",
    ...files,
  });
  const optimizeDeps = { noDiscovery: true };
  return {
    root,
    config: { root, configFile: false, logLevel: "silent", optimizeDeps, plugins: [tilestage()], ...more },
  };
}

export async function listen(config) {
  const server = await createServer({ ...config, server: { host: "127.0.0.1", port: 0 } });
  onTestFinished(() => server.close());
  return server.listen();
}

export const urlOf = (server) => server.resolvedUrls.local[0];
export const importBuilt = (root, path) => import(pathToFileURL(join(root, path)).href);

export async function textAt(url, base) {
  const response = await fetch(new URL(url, base));
  expect(response.status, url).toBe(200);
  return response.text();
}
