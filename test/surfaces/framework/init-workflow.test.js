import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import glob from "fast-glob";
import { expect, test, vi } from "vitest";
import { parse } from "yaml";
import { findProgram } from "../../support/process.js";
import { scratchFolder } from "../../support/scratch.js";
import { CHECKOUT, readTree } from "./project.js";

const ACTIONLINT = findProgram("actionlint");
const COMMIT = [
  "-c",
  "user.name=a",
  "-c",
  "user.email=a@example.org",
  "commit",
  "--no-gpg-sign",
  "--allow-empty",
  "-ma",
];
const FLAGS =
  '--gz-suffix --report "$GITHUB_STEP_SUMMARY" ${BASE:+--compare "$BASE" --pictures "$RUNNER_TEMP/pictures"}';

// The compiled command, since it finds its templates from its own place.
const [chunk] = glob.sync("lib/init-????????.js", { cwd: CHECKOUT, absolute: true });
const { command } = await import(pathToFileURL(chunk).href);

/** What actionlint finds, less what it would ask of other linters that happen to be installed. */
function lint(workflow) {
  const flags = ["-shellcheck=", "-pyflakes=", "-format", "{{json .}}", "-"];
  return JSON.parse(spawnSync(ACTIONLINT, flags, { input: workflow, encoding: "utf8" }).stdout);
}

/** Runs `init` in this process, where it takes a tenth of the time, and gives what it says. */
async function runInit(cwd, agent) {
  const home = process.cwd();
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  vi.stubEnv("npm_config_user_agent", agent);
  process.chdir(cwd);
  try {
    await command.run({ positionals: [], flags: {} });
    return write.mock.calls.map(([text]) => text).join("");
  } finally {
    process.chdir(home);
    vi.unstubAllEnvs();
    write.mockRestore();
  }
}

/** Runs `init` in a repository, twice, and reads the workflow that it wrote, which must pass actionlint. */
async function init(files, { folder = ".", branch = "main", agent = "", git = [], name = "pages.yml" } = {}) {
  const root = scratchFolder(files);
  for (const words of [["init", "-b", branch], ...git]) execFileSync("git", words, { cwd: root, stdio: "pipe" });
  const cwd = join(root, folder);
  mkdirSync(cwd, { recursive: true });
  const stderr = await runInit(cwd, agent);
  const tree = readTree(root);
  await runInit(cwd, agent);
  expect(readTree(root)).toEqual(tree);

  const text = readFileSync(join(root, ".github/workflows", name), "utf8");
  if (ACTIONLINT) expect(lint(text)).toEqual([]);
  const workflow = parse(text);
  const { steps } = workflow.jobs.build;
  const inputs = (action) => steps.findLast(({ uses }) => uses?.includes(action))?.with;
  return { stderr, tree, workflow, inputs, scripts: steps.filter(({ run }) => run && !run.includes("gh api")) };
}

test.runIf(ACTIONLINT).each(["pages", "shards", "test"])(
  "actionlint passes our %s workflow, and can fail it",
  (name) => {
    const text = readFileSync(join(CHECKOUT, `.github/workflows/${name}.yml`), "utf8");
    expect(lint(text)).toEqual([]);
    expect(lint(text.replace("runs-on", "run-on"))).not.toEqual([]);
  },
);

test.each([
  ["no lockfile", {}, "", "npm install", undefined],
  ["a lockfile that git ignores", { "package-lock.json": "{}", ".gitignore": "*-lock.json" }, "", "npm install"],
  ["npm's lockfile", { "package-lock.json": "{}" }, "pnpm/11.0.0", "npm ci", "npm"],
  ["pnpm's lockfile", { "pnpm-lock.yaml": "" }, "npm/11.0.0", "pnpm install --frozen-lockfile", "pnpm"],
  ["pnpm as the user agent", {}, "pnpm/11.1.0 npm/? node/v20", "pnpm install", undefined],
  ["Yarn 1's lockfile", { "yarn.lock": "# yarn lockfile v1" }, "", "yarn install --frozen-lockfile", "yarn"],
  ["Yarn 4's lockfile", { "yarn.lock": "__metadata:\n" }, "", "yarn install --immutable", undefined],
  ["Bun's lockfile", { "bun.lock": "" }, "", "bun install --frozen-lockfile", undefined],
  [
    "packageManager",
    { "package.json": { packageManager: "yarn@4.1.0+sha512.ab" }, "package-lock.json": "{}" },
    "npm/11.0.0",
    "yarn install --no-immutable",
  ],
])("with %s, the workflow and the next steps use that package manager", async (_, files, agent, install, cache) => {
  const { stderr, inputs, scripts } = await init(files, { agent });
  const [name] = install.split(" ");
  const build = `${name} run build ${name === "npm" ? "-- " : ""}${FLAGS}`;
  expect(scripts.slice(-2).map(({ run }) => run)).toEqual([install, build]);
  expect(scripts[0].run.startsWith("corepack enable")).toBe(install.includes("immutable"));
  expect(inputs("setup-node").cache).toBe(cache);
  expect(inputs("pnpm/action-setup") !== undefined).toBe(name === "pnpm");
  expect(stderr).toContain(`1. ${name} install`);
  expect(stderr).toContain(`3. ${name} run dev`);
});

test("a workspace installs at its root, and pnpm's settings there gain one line", async () => {
  const settings = "# Ours\npackages:\n  - apps/*\nallowBuilds:\n  sharp: true\n";
  const files = { "web/package.json": { packageManager: "pnpm@11.2.0" }, "web/pnpm-lock.yaml": "" };
  const folder = "web/apps/map";
  const { tree, inputs, scripts } = await init({ ...files, "web/pnpm-workspace.yaml": settings }, { folder });
  expect(tree["web/pnpm-workspace.yaml"]).toBe(`${settings}  esbuild: false\n`);
  expect(Object.keys(tree).filter((path) => path.includes(".github"))).toEqual([".github/workflows/pages.yml"]);
  expect(scripts.map((step) => step["working-directory"])).toEqual(["web", folder]);
  expect(inputs("pnpm/action-setup")).toEqual({ package_json_file: "web/package.json" });
  expect(inputs("setup-node")["cache-dependency-path"]).toBe("web/pnpm-lock.yaml");
  expect(inputs("actions/cache").path).toBe(`${folder}/.tilestage/cache`);
  expect(inputs("upload-pages").path).toBe(`${folder}/dist`);
  expect(`${folder}/${scripts[1].env.BASE}`).toBe(`${inputs("checkout").path}/${folder}`);
});

test.each([
  ["apps/map", ["npm ci", undefined]],
  ["map", ["npm install", "map"]],
])("%s uses the lockfile above only if the workspace lists it", async (folder, expected) => {
  const files = { "package.json": { workspaces: ["apps/*"] }, "package-lock.json": "{}" };
  const [install] = (await init(files, { folder })).scripts;
  expect([install.run, install["working-directory"]]).toEqual(expected);
});

test.each([
  [{}, "pnpm/11.0.0", "pnpm-workspace.yaml", "allowBuilds:\n  esbuild: false\n"],
  [{}, "pnpm/9.0.0", "pnpm-workspace.yaml", undefined],
  [
    { "pnpm-workspace.yaml": "allowBuilds: {esbuild: true}" },
    "pnpm/11.0.0",
    "pnpm-workspace.yaml",
    "allowBuilds: {esbuild: true}",
  ],
  [{}, "yarn/4.0.0", ".yarnrc.yml", "nodeLinker: node-modules\n"],
])("with %j, %s gets only the setting that it lacks", async (files, agent, path, text) => {
  expect((await init(files, { agent })).tree[path]).toBe(text);
});

test.each([
  ["the only branch", "live", [], "live", false],
  ["a usual name", "master", [COMMIT, ["switch", "-c", "topic"]], "master", true],
  [
    "the remote's",
    "main",
    [
      COMMIT,
      ["update-ref", "refs/remotes/origin/rel/1", "HEAD"],
      ["symbolic-ref", "refs/remotes/origin/HEAD", "refs/remotes/origin/rel/1"],
    ],
    "rel/1",
    false,
  ],
  ["a name like a number", "1.10", [], "1.10", false],
])("the default branch is %s", async (_, branch, git, expected, isGuess) => {
  const { workflow, stderr } = await init({}, { branch, git });
  expect(workflow.on.push.branches).toEqual([expected]);
  expect(workflow.jobs.deploy.if).toBe(`github.ref == 'refs/heads/${expected}'`);
  expect(stderr).toContain(`push to the ${expected} branch`);
  expect(stderr.includes("Git does not say")).toBe(isGuess);
});

test("odd names stay text", async () => {
  const folder = "#it's $(x) [1] ${{ y }}";
  const files = { [`${folder}/package-lock.json`]: "{}" };
  const { workflow, inputs, scripts } = await init(files, { folder, branch: "!c++,it's#$&" });
  expect(workflow.on.push.branches).toEqual([String.raw`\!c\+\+,it's#$&`]);
  expect(workflow.jobs.deploy.if).toBe("github.ref == 'refs/heads/!c++,it''s#$&'");
  expect(inputs("upload-pages").path).toBe("./#it's $(x) [1] ${{ '${{' }} y }}/dist");
  expect(inputs("actions/cache").path).toBe("./#it's $(x) [[]1] ${{ '${{' }} y }}/.tilestage/cache");
  for (const { run } of scripts) expect(run).not.toContain("it's");
});

test.each([
  ["name: Mine\n", true],
  ["jobs: { a: { steps: [uses: actions/deploy-pages@v4] } }\n", false],
])("another workflow, %j, is kept, and so is any site that it publishes", async (other, onPush) => {
  const { tree, workflow, stderr } = await init({ ".github/workflows/pages.yml": other }, { name: "map-pages.yml" });
  expect(tree[".github/workflows/pages.yml"]).toBe(other);
  expect("push" in workflow.on).toBe(onPush);
  expect(stderr.includes("pages.yml already publishes")).toBe(!onPush);
});
