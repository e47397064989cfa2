import { type Child, h } from "./dom.js";

/** A link if `href` is an http or https address, and otherwise only the text. */
export function linkTo(href: string, text: string): Child {
  if (!/^https?:\/\/[^\s<>"]+$/i.test(href)) return text;
  return h("a", { href, target: "_blank", rel: "noopener noreferrer" }, text);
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
