import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

/** The git repository that a project is in, or will become. */
export interface Repository {
  root: string;
  /** The default branch. */
  branch: string;
  /** Whether there is doubt that it is. */
  isGuess?: boolean;
}

const USUAL_BRANCHES = ["main", "master", "trunk"];

export function findRepository(project: string): Repository {
  const found = foldersUpFrom(project).find((folder) => existsSync(join(folder, ".git")));
  // A folder that the repository above ignores is no part of it.
  if (!found || (found !== project && isIgnored(project, "package.json")))
    return { root: project, branch: git(project, "config", "init.defaultBranch") || "main" };
  return { root: found, ...defaultBranch(found) };
}

/** Only a clone records its remote's default branch. Otherwise it is a guess from the branches' names. */
function defaultBranch(root: string): Omit<Repository, "root"> {
  const remoteHead = /^refs\/remotes\/[^/]+\/(.+)$/m;
  const heads = ["origin", "*"].map((remote) => `refs/remotes/${remote}/HEAD`);
  const stated = remoteHead.exec(heads.map((head) => git(root, "for-each-ref", "--format=%(symref)", head)).join("\n"));
  if (stated) return { branch: stated[1] };

  const refs = git(root, "for-each-ref", "--format=%(refname)", "refs/heads", "refs/remotes") ?? "";
  const current = git(root, "branch", "--show-current");
  const names = [current, ...refs.split("\n").map((ref) => ref.replace(/^refs\/(heads|remotes\/[^/]+)\//, ""))];
  const branches = [...new Set(names)].filter((name): name is string => Boolean(name));
  const usual = [git(root, "config", "init.defaultBranch"), ...USUAL_BRANCHES];
  const branch = branches.find((name) => usual.includes(name)) ?? branches[0] ?? "main";
  return { branch, isGuess: branches.length !== 1 };
}

export function isIgnored(folder: string, name: string): boolean {
  return git(folder, "check-ignore", "--", name) !== undefined;
}

/** The folder itself, and then each above it. */
export function foldersUpFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

/** What git prints, or nothing if it fails or is not installed. */
function git(cwd: string, ...words: string[]): string | undefined {
  const { status, stdout } = spawnSync("git", words, { cwd, encoding: "utf8" });
  return status === 0 ? stdout.trim() : undefined;
}
