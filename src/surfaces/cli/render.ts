import { mkdtempSync, readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { note } from "../report/output.js";
import type { Subject } from "../render/draw-map.js";
import { isUrl } from "../../steps/read/names.js";
import { defineCommand, type FlagValues, usageError } from "./command.js";
import { PROJECTION_FLAG, withoutUndefined } from "./read-flags.js";
import { wholeGiven, wrongValue } from "./values.js";

const NUMBER = "-?[\\d.]+";
const VIEW = new RegExp(`^(${NUMBER}(/${NUMBER}){2,4}|${NUMBER}(, ?${NUMBER}){3}|.*=.*)$`);
const [LEAST_SIDE, MOST_SIDE] = [200, 8192];

const FLAGS = {
  output: { short: "o", value: "FILE", help: "The PNG to write" },
  view: { value: "VIEW", help: "ZOOM/LAT/LON, or WEST,SOUTH,EAST,NORTH, or a shared link (default: the first view)" },
  size: { value: "WxH", help: "In pixels (default 1200x630)" },
  scale: { value: "N", help: "Multiplies the pixels, for a sharper picture of the same layout" },
  dark: { help: "Use the dark theme" },
  config: { short: "c", value: "FILE", help: "Draw the project of this config file" },
  summary: { value: "FILE", help: "A tileset's summary, which has its look" },
  ...PROJECTION_FLAG,
} as const;

export const command = defineCommand({
  usage: "[TILESET | SOURCE...] -o PICTURE.png",
  description:
    "Draws a map with its legend, in the Chrome, Chromium or Edge that is on this machine. With no input, it is the map of this folder's config and data/.",
  flags: FLAGS,
  examples: [
    ["This project's map", "tilestage render -o map.png"],
    ["A closer, larger view", "tilestage render -o lakes.png --view 5/44/-85 --size 1600x1200"],
    ["One table", "tilestage render rates.csv --map-projection auto -o rates.png"],
  ],
  async run({ flags, given, positionals, signal }) {
    const { output, view, size = "1200x630" } = flags;
    if (!output || !/\.png$/i.test(output))
      throw usageError("The picture needs a name that ends in .png.", "Write -o map.png.");
    const [width, height] = /^(\d+)[x×](\d+)$/i.exec(size)?.slice(1).map(Number) ?? [0, 0];
    const scale = wholeGiven(given, "scale", 1, 4) ?? 1;
    if (Math.min(width, height) < LEAST_SIDE || scale * Math.max(width, height) > MOST_SIDE)
      throw wrongValue(
        { spelling: "--size", value: size },
        `a size such as 1200x630, of ${LEAST_SIDE} to ${MOST_SIDE} pixels a side`,
      );
    if (view !== undefined && !VIEW.test(view))
      throw wrongValue({ spelling: "--view", value: view }, "a view such as 5/44/-85 or -93,41,-76,49");
    const { checkFileTarget, replaceFile } = await import("../../steps/archive/replace.js");
    const { discard } = await import("../../steps/archive/busy-files.js");
    await checkFileTarget(output);
    const browser = await (await import("../render/browser.js")).launchBrowser();
    const folder = mkdtempSync(join(tmpdir(), "tilestage-render-"));
    try {
      const subject = await subjectOf(positionals, flags, folder, signal);
      const { drawMap } = await import("../render/draw-map.js");
      const { png, notices } = await drawMap(browser, subject, {
        width,
        height,
        view,
        scale,
        theme: flags.dark && "dark",
        signal,
      });
      await replaceFile(output, (temporary) => writeFile(temporary, png));
      for (const notice of notices) note(`Warning: ${notice}`);
      note(`Wrote ${output}, ${width * scale} × ${height * scale}.`);
    } finally {
      await browser.close();
      discard(folder);
    }
  },
});

async function subjectOf(
  inputs: string[],
  flags: FlagValues<typeof FLAGS>,
  folder: string,
  signal: AbortSignal,
): Promise<Subject> {
  const { isTileset } = await import("../../steps/archive/open.js");
  if (inputs.some(isTileset)) {
    if (inputs.length > 1)
      throw usageError("A tileset is drawn alone.", "Use tilestage join to combine it with others.");
    const { parseJson } = await import("../../pipeline/options/load-config.js");
    const summary = flags.summary && parseJson(readFileSync(flags.summary, "utf8"), flags.summary);
    return { archive: inputs[0], summary: summary as Subject["summary"] };
  }
  const shared = withoutUndefined({
    projection: flags["map-projection"],
    search: false,
    rows: false,
    downloads: false,
    signal,
  });
  if (inputs.length > 0 && !flags.config) {
    const { tile } = await import("../../pipeline/tile/tile.js");
    const { output, summary } = await tile({
      ...shared,
      input: inputs,
      output: join(folder, "map.pmtiles"),
      cache: false,
      generateIds: true,
    });
    return { archive: output, summary };
  }
  const { tileProject } = await import("../../pipeline/project/tile-project.js");
  const config = flags.config && resolve(flags.config);
  const root = config ? dirname(config) : process.cwd();
  const input = inputs.length > 0 ? inputs.map((path) => (isUrl(path) ? path : resolve(path))) : undefined;
  const outcome = await tileProject({ ...shared, root, config, input, folder });
  if ("error" in outcome) throw outcome.error;
  return (await import("../framework/site/pictures.js")).subjectOf(outcome.result, root);
}
