// Fits the package's own workflow, which is for npm, `main` and a repository's root, to a project.
import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import glob from "fast-glob";
import { type Document, parseDocument, visit, type YAMLMap, type YAMLSeq } from "yaml";
import { pathFrom } from "../../../pipeline/project/paths.js";
import { isModernYarn, type PackageManager } from "./package-manager.js";
import type { Repository } from "./repository.js";

interface WorkflowProject {
  root: string;
  repository: Repository;
  manager: PackageManager;
  /** The name of the script that builds the site. */
  script: string;
}

export const WORKFLOW = ".github/workflows/pages.yml";

/** The plan has no text if the project's workflow is already there. */
export function planWorkflow(template: string, project: WorkflowProject, warnings: string[]) {
  const { root, branch, isGuess } = project.repository;
  const folder = join(root, posix.dirname(WORKFLOW));
  const site = pathFrom(root, project.root);
  const others = glob
    .sync("*.{yml,yaml}", { cwd: folder })
    .map((name) => ({ name, text: readFileSync(join(folder, name), "utf8") }));
  const own = others.find(({ text }) => text.includes("tilestage") && hasPath(text, literal(site, "dist")));
  if (own) return { path: join(folder, own.name) };

  const workflow = parseDocument(template);
  setBranch(workflow, branch);
  const doubt = `Git does not say which branch is the default, so the workflow publishes ${branch}. If that is wrong, change it there.`;
  if (isGuess) warnings.push(doubt);
  setInstall(workflow, project);
  setBuild(workflow, project, site);

  // A repository has one Pages site, which a push must not replace unasked.
  const rival = others.find(({ text }) => text.includes("actions/deploy-pages"));
  if (rival) workflow.deleteIn(["on", "push"]);
  let name = posix.basename(WORKFLOW);
  for (let count = 1; others.some((other) => other.name.toLowerCase() === name); count++)
    name = `map-pages${count > 1 ? `-${count}` : ""}.yml`;
  const text = workflow.toString({ lineWidth: 0, flowCollectionPadding: false });
  const when = rival ? "when it is run by hand" : `on each push to ${branch}`;
  const warning = `${rival?.name} already publishes to GitHub Pages, which has one site for a repository. So ${name} publishes only when it is run by hand, until you give it a \`push\` trigger.`;
  if (rival) warnings.push(warning);
  return { path: join(folder, name), text: text.replace("on each push to main", () => when) };
}

function setBranch(workflow: Document, branch: string): void {
  workflow.setIn(["on", "push", "branches", 0], branch.replace(/^!|\+/g, "\\$&"));
  const test = `github.ref == 'refs/heads/${branch.replaceAll("'", "''")}'`;
  // Outside the braces, an expression's own braces would start another.
  const condition = test.includes("${{") ? `\${{ ${test} }}` : test;
  findStep(workflow, "upload-pages-artifact").set("if", condition);
  workflow.setIn(["jobs", "deploy", "if"], condition);
}

function setInstall(workflow: Document, { repository, manager }: WorkflowProject): void {
  const { name, version, lockfile, isPinned } = manager;
  const folder = pathFrom(repository.root, manager.root);
  const [node, install] = [findStep(workflow, "setup-node"), findStep(workflow, "npm ci")];
  const addBefore = (step: YAMLMap, added: object) => {
    const { items } = stepsOf(workflow);
    items.splice(items.indexOf(step), 0, workflow.createNode(added) as YAMLMap);
  };

  if (name === "pnpm") {
    const inputs = {
      ...(!isPinned && { version: version ?? "latest" }),
      package_json_file: literal(folder, "package.json"),
    };
    addBefore(node, { uses: "pnpm/action-setup@v6", with: inputs });
  } else if (name === "bun") addBefore(node, { uses: "oven-sh/setup-bun@v2" });
  else if (isModernYarn(manager))
    addBefore(install, { run: `corepack enable${isPinned ? "" : ` && corepack install --global yarn@${version}`}` });

  // setup-node fails without a lockfile, knows nothing of Bun, and would ask the runner's Yarn 1 for the cache's place.
  if (!lockfile || name === "bun" || isModernYarn(manager)) {
    node.deleteIn(["with", "cache"]);
    node.setIn(["with", "package-manager-cache"], false);
  } else {
    node.setIn(["with", "cache"], name);
    if (folder) node.setIn(["with", "cache-dependency-path"], pattern(folder, lockfile));
  }
  install.set("run", installCommand(manager));
  if (folder) install.set("working-directory", literal(folder));
}

function installCommand(manager: PackageManager): string {
  const { name, lockfile } = manager;
  if (isModernYarn(manager)) return `yarn install ${lockfile ? "--immutable" : "--no-immutable"}`;
  if (!lockfile) return `${name} install`;
  return name === "npm" ? "npm ci" : `${name} install --frozen-lockfile`;
}

function setBuild(workflow: Document, { manager: { name }, script }: WorkflowProject, site: string): void {
  const build = findStep(workflow, "npm run build");
  const command = String(build.get("run")).replace(
    "npm run build --",
    `${name} run ${script}${name === "npm" ? " --" : ""}`,
  );
  // The pull request that adds the site's folder has nothing to compare with.
  build.set("run", site ? `[ -d "$BASE" ] || BASE=\n${command}\n` : command);
  if (!site) return;
  build.set("working-directory", literal(site));
  // The earlier checkout lies within the site's folder, where its config finds the installed packages.
  findStep(workflow, "pull_request.base").setIn(["with", "path"], literal(site, ".tilestage/base"));
  build.setIn(["env", "BASE"], literal(".tilestage/base", site));
  findStep(workflow, "actions/cache").setIn(["with", "path"], pattern(site, ".tilestage/cache"));
  findStep(workflow, "upload-pages-artifact").setIn(["with", "path"], literal(site, "dist"));
}

const stepsOf = (workflow: Document) => workflow.getIn(["jobs", "build", "steps"]) as YAMLSeq<YAMLMap>;

function findStep(workflow: Document, text: string): YAMLMap {
  return stepsOf(workflow).items.find((step) => String(step).includes(text))!;
}

function hasPath(text: string, path: string): boolean {
  let found = false;
  visit(parseDocument(text), {
    Pair(_, { key, value }) {
      found ||= String(key) === "path" && String(value) === path;
    },
  });
  return found;
}

/** A path that Actions neither trims nor takes for an expression, a comment, a negation or a home folder. */
function literal(...parts: string[]): string {
  return posix
    .join(...parts)
    .replace(/^[\s#!~-]/, "./$&")
    .replace(/\s$/, "$&/")
    .replaceAll("${{", () => "${{ '${{' }}");
}

/** The same, for an input that takes globs. */
function pattern(folder: string, name: string): string {
  return literal(folder.replace(/[*?[]/g, "[$&]").replaceAll("\\", "\\\\"), name);
}
