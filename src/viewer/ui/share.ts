import { escapeHtml } from "../../core/html.js";
import { button, h, iconButton } from "./dom.js";

/** A button, and the card that it opens: the link and the embed code of the present view. */
export function sharing(title: string, currentUrl: () => URL): { opener: HTMLElement; card: HTMLElement } {
  const status = h("p", { role: "status" });
  const fields = ["Link", "Embed code"].map((label) => {
    const input: HTMLInputElement = h("input", { type: "text", readonly: true, onfocus: () => input.select() });
    const onclick = async () => {
      refresh();
      try {
        await navigator.clipboard.writeText(input.value);
        status.textContent = `${label} copied.`;
      } catch {
        // Pages without HTTPS have no clipboard, and a frame may be refused it.
        input.focus();
        status.textContent = "Press Ctrl+C, or ⌘C, to copy.";
      }
    };
    const copy = button({ class: "chip", "aria-label": `Copy the ${label.toLowerCase()}`, onclick }, "Copy");
    return { input, row: h("div", {}, h("label", {}, label, input), copy) };
  });
  const refresh = () => {
    const url = currentUrl();
    url.searchParams.delete("embed");
    fields[0].input.value = url.href;
    url.search += url.search ? "&embed" : "embed";
    fields[1].input.value = `<iframe src="${escapeHtml(url.href)}" title="${escapeHtml(title)}" width="100%" height="560" style="border: 0"></iframe>`;
  };
  const show = (isOpen: boolean) => {
    card.hidden = !isOpen;
    opener.ariaExpanded = String(isOpen);
    status.textContent = "";
    if (isOpen) refresh();
    (isOpen ? card.querySelector("button")! : opener).focus();
  };
  const card = h(
    "div",
    {
      class: "share card",
      role: "dialog",
      "aria-label": "Share this view",
      hidden: true,
      onkeydown: ({ key }: KeyboardEvent) => key === "Escape" && show(false),
    },
    fields.map(({ row }) => row),
    status,
  );
  const opener = iconButton("share", "Share", () => show(!!card.hidden));
  opener.ariaExpanded = "false";
  return { opener, card };
}
