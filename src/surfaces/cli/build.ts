import { appendFileSync } from "node:fs";
import { TilestageError } from "../../core/errors.js";
import { formatBytes } from "../../core/figures.js";
import { note } from "../report/output.js";
import { formatReportMarkdown } from "../report/report.js";
import { alert, code } from "../report/text.js";
import { defineCommand, usageError } from "./command.js";
import { toNumber, wrongValue } from "./values.js";

const UNITS: Record<string, number> = { "": 1, b: 1, kb: 1e3, mb: 1e6, gb: 1e9, tb: 1e12 };

export const command = defineCommand({
  usage: "[OPTIONS]",
  description: "Tiles data/ and builds the site in dist/. The earlier site stays until the new one is whole.",
  flags: {
    "gz-suffix": { help: "End archives' names in .gz, so that GitHub Pages serves them by range." },
    "max-size": { value: "SIZE", help: "Fail when the site is larger, and warn when near. Default: 1GB." },
    report: { value: "FILE", help: "Append the build's report to this file, as Markdown." },
    compare: { value: "FOLDER", help: "Report what changed in the data against another checkout of the project." },
    pictures: { value: "FOLDER", help: "Draw the map there as after.png, and with --compare as before.png too." },
    verbose: { help: "Show all that Observable Framework prints." },
  },
  examples: [
    ["Build the site", "tilestage build"],
    ["Build for a host that allows more than GitHub Pages", "tilestage build --max-size 5GB"],
    ["Report what a branch changes", "tilestage build --compare ../main --report changes.md"],
  ],
  async run({ flags, positionals, signal }) {
    if (positionals.length > 0)
      throw usageError("build takes no files.", "Put them in data/, or use `tilestage tile`.");
    const maxSize = parseSize(flags["max-size"] ?? "1GB");
    const { buildSite } = await import("../framework/site/build-site.js");
    const { quietFramework } = await import("../framework/site/framework.js");
    const report = (markdown: string) => flags.report && appendFileSync(flags.report, `${markdown}\n`);

    // What Framework logs as an error, it also throws.
    const restore = flags.verbose ? undefined : quietFramework(() => {});
    const site = await buildSite({ gzSuffix: flags["gz-suffix"], maxSize, pictures: flags.pictures, signal })
      .catch((error) => {
        if (error instanceof TilestageError) report(alert("CAUTION", String(error.cause ?? error.message)));
        throw error;
      })
      .finally(restore);

    if (flags.compare && site.summaries.length > 0) {
      const { compareWith } = await import("../framework/site/compare.js");
      const changes = await compareWith(flags.compare, site.summaries[0], flags.pictures, signal);
      if (flags.report) report(changes);
      else process.stdout.write(changes);
    }
    for (const summary of site.summaries) report(formatReportMarkdown(summary));
    report(`The whole site is ${formatBytes(site.bytes)}.\n`);
    for (const text of site.notes) {
      note(text);
      report(`${code(text, 1000)}\n`);
    }
    if (site.warning) {
      note(`Warning: ${site.warning}`);
      report(alert("WARNING", site.warning));
    }
    note(`Built the site in ${site.output}, ${formatBytes(site.bytes)}.`);
  },
});

function parseSize(value: string): number {
  const [, number = "", unit = ""] = /^([\d.]+)\s*([kmgt]?b)?$/i.exec(value) ?? [];
  const bytes = toNumber(number) * UNITS[unit.toLowerCase()];
  if (bytes > 0) return bytes;
  throw wrongValue({ spelling: "--max-size", value }, "a size such as 500MB or 5GB");
}
