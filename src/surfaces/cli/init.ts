import { note } from "../report/output.js";
import { defineCommand, usageError } from "./command.js";

export const command = defineCommand({
  usage: "",
  description:
    "Makes this folder a map site: data/, site/, loaders/, the config, a workflow that publishes to GitHub Pages, " +
    "and the scripts and dependencies that package.json lacks. It overwrites nothing.",
  flags: {},
  examples: [["Start a site, in a folder where tilestage is installed", "tilestage init"]],
  async run({ positionals }) {
    if (positionals.length > 0) throw usageError("init takes no arguments.", "Run it in the folder of the new site.");
    const { initSite } = await import("../framework/init/init-site.js");
    const { written, extended, kept, scripts, warnings, manager, branch } = initSite(process.cwd());
    const list = (title: string, paths: string[]) =>
      paths.length > 0 ? [title, ...paths.map((path) => `  ${path}`), ""] : [];
    note(
      [
        ...list("Wrote", written),
        ...list("Added to", extended),
        ...list("Kept, as they were already here", kept),
        ...warnings.map((warning) => `${warning}\n`),
        "Next steps",
        `  1. ${manager} install`,
        "  2. Put your files in data/",
        `  3. ${manager} run ${scripts.dev} previews the map, and ${manager} run ${scripts.build} writes it to dist/`,
        `  4. To publish, push to the ${branch} branch on GitHub, with Settings > Pages > Source set to GitHub Actions`,
      ].join("\n"),
    );
  },
});
