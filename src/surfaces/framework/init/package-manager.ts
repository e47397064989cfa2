import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import glob from "fast-glob";
import { parseDocument } from "yaml";
import { pathFrom } from "../../../pipeline/project/paths.js";
import { foldersUpFrom, isIgnored } from "./repository.js";

const LOCKFILES = {
  npm: ["npm-shrinkwrap.json", "package-lock.json"],
  pnpm: ["pnpm-lock.yaml"],
  yarn: ["yarn.lock"],
  bun: ["bun.lock", "bun.lockb"],
};
type Name = keyof typeof LOCKFILES;
const NAMES = Object.keys(LOCKFILES) as Name[];

export interface PackageManager {
  name: Name;
  /** Whole, or only its start. Absent if nothing tells. */
  version?: string;
  /** Where packages are installed from: the project, or the root of its workspace. */
  root: string;
  /** Whether the root's package.json has a `packageManager`. */
  isPinned: boolean;
  /** Its name in the root, unless there is none that would be committed. */
  lockfile?: string;
}

/** Goes by `packageManager`, then by the lockfile, and then by what started this process. */
export function findPackageManager(project: string, repository: string, warnings: string[]): PackageManager {
  const root = workspaceRoot(project, repository);
  const lockfileOf = (name: Name) => LOCKFILES[name].find((file) => existsSync(join(root, file)));
  const [own, pinned] = [project, root].map((folder) => parseName(readData(folder, "package.json").packageManager));
  const running = parseName(process.env.npm_config_user_agent);
  const locked = NAMES.filter(lockfileOf);
  const stated = pinned ?? own;
  const name = stated?.name ?? locked.find((each) => each === running?.name) ?? locked[0] ?? running?.name ?? "npm";
  const lockfile = lockfileOf(name);
  const installer = parseName(readData(root, "node_modules/.modules.yaml").packageManager);
  const version = [stated, running, installer].find((each) => each?.name === name)?.version;
  const doubt = `There are lockfiles of ${locked.join(" and ")}, and ${name} was chosen. To choose, set \`packageManager\` in package.json.`;
  if (!stated && locked.length > 1) warnings.push(doubt);
  return {
    name,
    version: lockfile && !stated ? versionFor(join(root, lockfile), version) : version,
    root,
    isPinned: pinned !== undefined,
    lockfile: lockfile && !isIgnored(root, lockfile) ? lockfile : undefined,
  };
}

/** Yarn 2 and later are another program, with other flags. */
export function isModernYarn({ name, version = "1" }: PackageManager): boolean {
  return name === "yarn" && parseInt(version) > 1;
}

/** Reads `pnpm@10.1.0` and a user agent's `pnpm/10.1.0`. */
function parseName(text: unknown): { name: Name; version?: string } | undefined {
  const [, word, version] = /^(\w+)[@/](\d[\w.-]*)?/.exec(String(text)) ?? [];
  const name = NAMES.find((each) => each === word);
  return name && { name, version };
}

/** The version at hand, unless the lockfile's format needs another. */
function versionFor(lockfile: string, version: string | undefined): string | undefined {
  const text = readFileSync(lockfile, "utf8");
  if (/^__metadata:/m.test(text)) return parseInt(version ?? "1") > 1 ? version : "4";
  if (/^# yarn lockfile v1/m.test(text)) return "1";
  const format = /^lockfileVersion: '?([56])\./m.exec(text)?.[1];
  return format ? { 5: "7", 6: "8" }[format] : version;
}

function workspaceRoot(project: string, repository: string): string {
  const hasOwn = [...Object.values(LOCKFILES).flat(), "pnpm-workspace.yaml"].some((file) =>
    existsSync(join(project, file)),
  );
  const above = foldersUpFrom(project).slice(1);
  const listsProject = (folder: string) => {
    const { workspaces } = readData(folder, "package.json");
    const lists = [readData(folder, "pnpm-workspace.yaml").packages, workspaces, Object(workspaces).packages];
    const patterns = (lists.find(Array.isArray) ?? []).map((pattern) => String(pattern).replace(/\/$/, ""));
    const options = { cwd: folder, onlyDirectories: true, ignore: ["**/node_modules"], suppressErrors: true };
    return glob.sync(patterns, options).some((member) => join(folder, member) === project);
  };
  const isInRepository = (folder: string) =>
    !existsSync(join(repository, ".git")) || !pathFrom(repository, folder).startsWith("..");
  return (!hasOwn && above.filter(isInRepository).find(listsProject)) || project;
}

/** A JSON or YAML file's object. One that is missing or broken says nothing. */
export function readData(folder: string, name: string): Record<string, unknown> {
  try {
    return Object(parseDocument(readFileSync(join(folder, name), "utf8")).toJS());
  } catch {
    return {};
  }
}
