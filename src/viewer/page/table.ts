import { formatNumber } from "../formats.js";
import { button, type Child, fill, h } from "../ui/dom.js";

export interface Column<Row> {
  title: string;
  cell(row: Row): Child;
  numeric?: boolean;
}

export function counted<Row>(title: string, count: (row: Row) => number, format = formatNumber): Column<Row> {
  return { title, numeric: true, cell: (row) => format(count(row)) };
}

/** A table whose first column names its rows. It scrolls sideways on a narrow screen. */
export function table<Row>(label: string, rows: Row[], columns: Column<Row>[]): HTMLElement {
  const alignment = ({ numeric }: Column<Row>) => numeric && "numeric";
  const cell = (row: Row, column: Column<Row>, index: number) =>
    h(index === 0 ? "th" : "td", { scope: index === 0 && "row", class: alignment(column) }, column.cell(row));
  const titles = columns.map((column) => h("th", { scope: "col", class: alignment(column) }, column.title));
  const lines = rows.map((row) => h("tr", {}, ...columns.map((column, index) => cell(row, column, index))));
  return h(
    "div",
    { class: "scroller", role: "region", "aria-label": label, tabindex: 0 },
    h("table", {}, h("thead", {}, h("tr", {}, titles)), h("tbody", {}, lines)),
  );
}

/** Shows `step` items at a time: a layer can have thousands of attributes, and a site thousands of files. */
export function inPages<Item>(items: Item[], step: number, render: (items: Item[]) => Child): HTMLElement {
  const holder = h("div");
  const show = (count: number) => {
    const onclick = () => {
      show(count * 4);
      holder.querySelector<HTMLElement>(".scroller")?.focus({ preventScroll: true });
    };
    const more = count < items.length && button({ onclick }, `Show more of the ${items.length}`);
    fill(holder, h("div", {}, render(items.slice(0, count)), more));
  };
  show(step);
  return holder;
}

export function figures(entries: (false | [value: string, label: string])[]): HTMLElement {
  return h(
    "dl",
    { class: "figures" },
    entries.map((entry) => entry && h("div", {}, h("dt", {}, entry[1]), h("dd", {}, entry[0]))),
  );
}

export function formatBytes(bytes: number): string {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log10(bytes / 0.9995) / 3)));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}
