import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import glob from "fast-glob";
import { expect, test } from "vitest";

const root = fileURLToPath(new URL("..", import.meta.url));
const prose = (page) => readFileSync(join(root, page), "utf8").replace(/^(`{3,})[^]*?^\1|`\[.*?`/gm, "");
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/^#+ |[^\w -]/g, "")
    .replaceAll(" ", "-");

test("every link in the docs leads to a file and a heading", () => {
  const links = glob
    .sync(["*.md", "docs/**/*.md", "{data,examples,examples/*}/README.md"], { cwd: root })
    .flatMap((page) => [...prose(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map((link) => [page, ...link]));
  const broken = links.filter(([page, , path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    const anchors = () =>
      prose(target)
        .match(/^#+ .*/gm)
        .map(anchorOf);
    return !existsSync(join(root, target)) || (anchor && !anchors().includes(anchor));
  });
  expect(links.length).toBeGreaterThan(50);
  expect(broken.map(([page, link]) => page + link)).toEqual([]);
});
