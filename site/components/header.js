// The top of every page: a tab for each Markdown file in site/. Framework calls this as it renders a page.
import { readdirSync, readFileSync } from "node:fs";

const SITE = new URL("..", import.meta.url);

export const escape = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

function pages() {
  const names = readdirSync(SITE).flatMap((file) => /^([^.[]+)\.md$/.exec(file)?.[1] ?? []);
  const position = (name) => ({ index: -1, data: 1 })[name] ?? 0;
  return names
    .filter((name) => name !== "404")
    .sort((a, b) => position(a) - position(b))
    .map((name) => ({ name, text: readFileSync(new URL(`${encodeURIComponent(name)}.md`, SITE), "utf8") }))
    .filter(({ text }) => !/^draft: true/m.test(text))
    .map(({ name, text }) => ({ name, title: /^(?:title:|#) +["']?(.+?)["']?\r?$/m.exec(text)?.[1] ?? name }));
}

// A classic script, because a page opened from disk runs no modules. It also lets visitors pinch to zoom.
const SCRIPT = `<script>
document.documentElement.lang ||= "en";
document.documentElement.toggleAttribute("data-embed", new URLSearchParams(location.search).has("embed"));
document.querySelector("meta[name=viewport]").content = "width=device-width, initial-scale=1";
document.querySelector(".from-disk").hidden = location.protocol !== "file:";
</script>`;

export function header({ path }) {
  const tab = ({ name, title }) =>
    `<a href="/${name === "index" ? "" : encodeURIComponent(name)}"${path === `/${name}` ? ' aria-current="page"' : ""}>${escape(title)}</a>`;
  return `<nav class="pages" slot="header" aria-label="Pages">${pages().map(tab).join("")}</nav>
<p class="from-disk" role="alert" hidden><b>This site cannot be opened from disk.</b> Browsers let a page read its data only from a web server. Run <code>npm run dev</code>, or publish the folder.</p>
${SCRIPT}`;
}
