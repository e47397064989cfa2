import type { Layer } from "../data/dataset.js";
import { type Child, h } from "../ui/dom.js";
import { prose } from "../ui/links.js";

export function layerHeading({ title, name, style: { description } }: Layer): Child {
  return [h("h3", {}, title, " ", h("code", {}, name)), description && h("p", {}, prose(description))];
}
