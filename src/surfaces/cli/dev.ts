import { once } from "node:events";
import { note } from "../report/output.js";
import { defineCommand, usageError } from "./command.js";
import { wholeGiven } from "./values.js";

export const command = defineCommand({
  usage: "[OPTIONS]",
  description: "Previews the site. Open pages follow changes to data/, the config and the pages themselves.",
  flags: {
    port: { value: "N", help: "Default: the first free port from 3000." },
    host: { value: "HOST", help: "Default: 127.0.0.1, which only this machine can reach." },
    "no-open": { help: "Do not open a browser." },
    verbose: { help: "Show all that Observable Framework prints." },
  },
  examples: [
    ["Preview the site", "tilestage dev"],
    ["Let a phone on the same network see it", "tilestage dev --host 0.0.0.0 --port 8080"],
  ],
  async run({ flags, given, positionals, signal }) {
    if (positionals.length > 0) throw usageError("dev takes no files.", "Put them in data/, or use `tilestage serve`.");
    const port = wholeGiven(given, "port", 0, 65_535);
    const { previewSite } = await import("../framework/site/preview-site.js");
    const { explainSiteError, isLoaderFailure, quietFramework } = await import("../framework/site/framework.js");

    if (!flags.verbose)
      quietFramework((error) => isLoaderFailure(error) || note((explainSiteError(error) as Error).message));
    const open = !flags["no-open"] && Boolean(process.stdout.isTTY);
    const url = await previewSite({ host: flags.host ?? "127.0.0.1", port, open });
    note(`Previewing at ${url} (Ctrl-C stops it)`);
    if (!signal.aborted) await once(signal, "abort");
  },
});
