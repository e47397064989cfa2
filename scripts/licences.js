import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

/** Where a package is, as the one in the folder `user` finds it: pnpm keeps indirect ones out of the top. */
export function packageFolder(name, user = ".") {
  const places = createRequire(join(realpathSync(user), "package.json")).resolve.paths(name);
  return places.map((place) => join(place, name)).find(existsSync);
}

/** The licences of the packages that these files or folders belong to. Paths outside node_modules are our own. */
export function licences(paths) {
  const folders = paths.flatMap((path) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0] ?? []);
  const notices = [...new Set(folders.map((folder) => realpathSync(folder)))].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    return `# ${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), "utf8") : ""}`;
  });
  return notices.join("\n");
}
