export type Child = Node | string | false | null | undefined | Child[];
type Attributes = Record<string, string | number | boolean | undefined | ((event: never) => unknown)>;

/**
 * Makes an element. Strings become text and never markup: nothing in the viewer parses a value as HTML.
 * A function is a listener (`onclick`), and `--name` a custom property.
 */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value as EventListener);
    else if (value === false || value === undefined) continue;
    else if (name.startsWith("--")) element.style.setProperty(name, String(value));
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(element, ...children);
}

/** Replaces an element's children. */
export function fill<Parent extends Element>(parent: Parent, ...children: Child[]): Parent {
  const flatten = (child: Child): (Node | string)[] =>
    Array.isArray(child) ? child.flatMap(flatten) : child ? [child] : [];
  parent.replaceChildren(...flatten(children));
  return parent;
}

export function sheetOf(css: string): CSSStyleSheet {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css);
  return sheet;
}

const ICONS = {
  plus: "M10 4v12M4 10h12",
  minus: "M4 10h12",
  close: "M5.5 5.5l9 9M14.5 5.5l-9 9",
  down: "M5.5 8l4.5 4.5L14.5 8",
  left: "M12 5.5L7.5 10l4.5 4.5",
  right: "M8 5.5l4.5 4.5L8 14.5",
  table: "M3 4.5h14v11H3zM3 8.2h14M3 11.8h14M8 4.5v11",
  share: "M8.5 11.5l3-3M9.5 6l1.3-1.3a3.2 3.2 0 0 1 4.5 4.5L14 10.5M10.5 14l-1.3 1.3a3.2 3.2 0 0 1-4.5-4.5L6 9.5",
  play: "M6.5 4.5v11l9-5.5z",
  pause: "M7 4.5v11M13 4.5v11",
  search: "M13 13l4 4M14.5 9a5.5 5.5 0 1 1-11 0 5.5 5.5 0 0 1 11 0",
  reset: "M3.5 9.2L10 3.3l6.5 5.9v7.3h-4.3V12H7.8v4.5H3.5z",
  globe: "M17 10a7 7 0 1 1-14 0 7 7 0 0 1 14 0M3 10h14M10 3c-4 3.5-4 10.5 0 14 4-3.5 4-10.5 0-14",
  cube: "M10 2.8l6.3 3.6v7.2L10 17.2l-6.3-3.6V6.4zM3.7 6.4L10 10l6.3-3.6M10 10v7.2",
  save: "M10 3v9.5M6 9l4 4 4-4M4 16.5h12",
  grid: "M3.5 3.5h13v13h-13zM10 3.5v13M3.5 10h13",
  sliders: "M3 6.5h8M15 6.5h2M3 13.5h2M9 13.5h8M15 6.5a2 2 0 1 1-4 0 2 2 0 0 1 4 0M9 13.5a2 2 0 1 1-4 0 2 2 0 0 1 4 0",
};
export type IconName = keyof typeof ICONS;

export function svg(tag: string, attributes: Record<string, string | number>, ...children: Child[]): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return fill(element, children);
}

export function icon(name: IconName): SVGElement {
  return svg("svg", { viewBox: "0 0 20 20", "aria-hidden": "true", class: "icon" }, svg("path", { d: ICONS[name] }));
}

export function button(attributes: Attributes, ...children: Child[]): HTMLButtonElement {
  return h("button", { type: "button", ...attributes }, children);
}

export function iconButton(name: IconName, label: string, onclick: () => unknown): HTMLButtonElement {
  return button({ class: "icon-button", "aria-label": label, title: label, onclick }, icon(name));
}

/** A disclosure that is filled when it is first opened. */
export function disclosure(label: string, onopen: (details: HTMLElement) => void, ...children: Child[]): HTMLElement {
  const details = h("details", {}, h("summary", {}, label), children);
  details.addEventListener("toggle", () => onopen(details), { once: true });
  return details;
}
