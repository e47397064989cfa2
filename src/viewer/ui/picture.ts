import type { Map as MapLibreMap } from "maplibre-gl";
import { layersByRank } from "../../core/summary/look/layers.js";
import { isShownAt, type Layer, tiledLayers } from "../data/dataset.js";
import type { Scene } from "../scene.js";
import { titleOf } from "../text.js";
import { h } from "./dom.js";
import { describeFilter, legendOf, sizeLegendOf, spacedTicks } from "./legend.js";

const MARGIN = 20;
const COLUMN = 280;

/** Downloads a PNG: the title and legends, the map as it is, and the credits. */
export async function savePicture(scene: Scene, map: MapLibreMap, footer: HTMLElement): Promise<void> {
  const title = titleOf(scene.dataset);
  const source = map.getCanvas();
  const width = source.clientWidth;
  const ratio = source.width / width;
  const canvas = h("canvas");
  const pen = canvas.getContext("2d")!;
  const { fontFamily } = getComputedStyle(footer);
  const credits = footer.querySelector(".credits")!.textContent!;
  const scaleBar = footer.querySelector<HTMLElement>(".maplibregl-ctrl-scale")!;
  const { ink, muted, paper } = scene.theme;

  /** Writes text within a width, and returns the y below it. */
  function write(text: string, x: number, y: number, width: number, size: number, color: string, weight = 400) {
    Object.assign(pen, { font: `${weight} ${size}px ${fontFamily}`, fillStyle: color, textBaseline: "top" });
    const lines = [""];
    for (const word of text.split(" ")) {
      const longer = `${lines.at(-1)} ${word}`.trim();
      if (lines.at(-1) && pen.measureText(longer).width > width) lines.push(word);
      else lines[lines.length - 1] = longer;
    }
    for (const [index, line] of lines.entries()) pen.fillText(line, x, y + index * size * 1.35, width);
    return y + lines.length * size * 1.35;
  }

  /** Returns the y below the sample marks, if the layer has any. */
  function drawSizes(layer: Layer, x: number, y: number, column: number) {
    const sizes = sizeLegendOf(scene, layer);
    if (!sizes) return y;
    y = write(sizes.title, x, y + 2, column, 12, ink) + 2;
    const row = Math.max(14, ...sizes.marks.map(({ height }) => height));
    for (const { width, height, label } of sizes.marks) {
      Object.assign(pen, { fillStyle: muted, globalAlpha: 0.5 }).beginPath();
      pen.roundRect(x, y + (row - height) / 2, width, height, height);
      pen.fill();
      pen.globalAlpha = 1;
      write(label, x + width + 6, y + row / 2 - 6, column, 11, muted);
      x += width + 20 + pen.measureText(label).width;
    }
    return y + row + 4;
  }

  /** Returns the y below the legend. */
  function drawLegend(layer: Layer, x: number, y: number, width: number) {
    const scale = scene.scaleOf(layer);
    const legend = legendOf(scene, layer);
    if (legend) y = write(`${layer.title}: ${legend.title}`, x, y, width, 13, ink, 600) + 3;
    if (legend?.bar) {
      const step = width / legend.bar.colors.length;
      for (const [index, color] of legend.bar.colors.entries()) {
        pen.fillStyle = color;
        pen.fillRect(x + index * step, y, step - 1, 10);
      }
      pen.textAlign = "center";
      for (const [index, tick] of spacedTicks(legend.bar.ticks).entries())
        write(tick, x + (index + 1) * step, y + 14, 200, 11, muted);
      pen.textAlign = "left";
      y += 32;
    }
    let left = x;
    const entries = scale.kind === "plain" ? [{ color: scale.color, label: layer.title }] : legend!.entries;
    for (const { color, label } of entries) {
      pen.font = pen.font.replace(/^.*px/, "12px");
      const needed = Math.min(width, pen.measureText(label).width + 18);
      if (left > x && left + needed > x + width) [left, y] = [x, y + 18];
      pen.fillStyle = color;
      pen.beginPath();
      if (layer.shape === "line") pen.rect(left, y + 4.5, 12, 3);
      else pen.roundRect(left, y + 1, 10, 10, layer.shape === "point" ? 5 : 2);
      pen.fill();
      y = write(label, left + 16, y, width - 16, 12, ink) - 12 * 1.35;
      left += needed + 12;
    }
    y = drawSizes(layer, x, y + 18, width);
    for (const [attribute, filter] of scene.stateOf(layer).filters)
      y = write(`Showing ${describeFilter(layer, attribute, filter)}`, x, y, width, 11, muted);
    return y;
  }

  function draw() {
    let y = write(title, MARGIN, MARGIN, width - 2 * MARGIN, 22, ink, 700) + 8;
    let [x, bottom] = [MARGIN, y];
    for (const layer of [
      ...layersByRank(tiledLayers(scene.dataset)).filter((each) => isShownAt(each, scene.dataset, map.getZoom())),
      ...scene.dataset.rasters.filter((each) => legendOf(scene, each)),
    ].filter((each) => scene.stateOf(each).visible)) {
      const column = Math.min(
        legendOf(scene, layer) || scene.sizeScaleOf(layer) ? COLUMN : COLUMN / 2,
        width - 2 * MARGIN,
      );
      if (x + column > width - MARGIN) [x, y] = [MARGIN, bottom + 8];
      bottom = Math.max(bottom, drawLegend(layer, x, y, column));
      x += column + 28;
    }
    y = Math.round(bottom + 12);
    pen.drawImage(source, 0, y, width, source.clientHeight);
    y += source.clientHeight + 10;
    const barLeft = width - MARGIN - scaleBar.offsetWidth;
    write(scaleBar.textContent!, barLeft, y - 2, 200, 11, muted);
    pen.fillRect(barLeft, y + 14, scaleBar.offsetWidth, 1.5);
    return Math.max(y + 16, write(credits, MARGIN, y, barLeft - 2 * MARGIN, 11, muted)) + 10;
  }

  // WebGL's picture can be read only in the task that drew it. The first pass measures the height.
  map.redraw();
  Object.assign(canvas, { height: Math.ceil(draw() * ratio), width: source.width });
  pen.fillStyle = paper;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.scale(ratio, ratio);
  draw();

  const href = URL.createObjectURL((await new Promise<Blob | null>((done) => canvas.toBlob(done)))!);
  const words = title.toLowerCase().match(/[\p{L}\d]+/gu) ?? ["map"];
  h("a", { href, download: `${words.slice(0, 8).join("-")}.png` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
