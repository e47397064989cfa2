import { type Child, h } from "./dom.js";

/** A link if `href` is an http or https address, and otherwise only the text. */
function linkTo(href: string, text: string): Child {
  if (!/^https?:\/\/[^\s<>"]+$/i.test(href)) return text;
  return h("a", { href, target: "_blank", rel: "noopener noreferrer" }, text);
}

/** A value, which as a link is shown by its host and the start of its path. */
export function shortLink(value: string, text: string): Child {
  const link = linkTo(value, text);
  if (!(link instanceof HTMLAnchorElement) || text !== value) return link;
  // The host is what the browser will ask, whatever name and password stand before it.
  const path = (link.pathname + link.search).replace(/^\/$/, "");
  link.textContent = link.host.replace(/^www\./, "") + (path.length > 14 ? `${path.slice(0, 12)}…` : path) || text;
  link.title = value;
  return link;
}

/** The owner's prose, in which `[text](address)` and bare addresses are links. */
export function prose(text: string): Child[] {
  return text.split(/(\[[^\][]+\]\([^()\s]+\)|https?:\/\/[^\s<>"]*[^\s<>".,;:!?)])/).map((piece, index) => {
    const [, label = piece, href = piece] = /^\[(.+)\]\((.+)\)$/.exec(piece) ?? [];
    return index % 2 ? linkTo(href, label) : piece;
  });
}

/** Attributions are HTML by convention. Only their text and links are kept, from a document that runs and loads nothing. */
export function credit(html: string): Child[] {
  const read = (node: Node): Child => {
    if (node.nodeType === Node.TEXT_NODE) return prose(node.textContent!);
    if (node.nodeName === "A") return linkTo((node as Element).getAttribute("href") ?? "", node.textContent!);
    return !["SCRIPT", "STYLE"].includes(node.nodeName) && [...node.childNodes].map(read);
  };
  return [read(new DOMParser().parseFromString(html, "text/html").body)];
}
