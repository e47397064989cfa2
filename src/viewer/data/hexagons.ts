import { own } from "../../core/own.js";
import type { LayerStyle } from "../../core/summary/site.js";
import { humanize } from "../../core/summary/title.js";
import type { HexagonLevel } from "../../core/summary/types.js";
import type { Layer } from "./layer.js";

/** One resolution of a layer's cells, as a layer with scales of its own. `cells` is what its summary alone gives. */
export function cellLayer(cells: Layer, { resolution, maxZoom, look }: HexagonLevel, of: Layer): Layer {
  const { labels, units, colors, popup } = of.style;
  const style: LayerStyle = {
    description: of.style.description,
    colorBy: look!.colorBy,
    colors: typeof colors === "string" || Array.isArray(colors) ? colors : undefined,
    popup: popup === false ? false : undefined,
    labels: {
      h3_index: "H3 cell",
      _count: "Features",
      area_km2: "Area",
      coverage_fraction: "Share covered",
      length_km: "Length",
    },
    units: { area_km2: "km²", length_km: "km" },
  };
  for (const { name } of cells.attributes) {
    const [, how, source] = /^(sum|mean)_(.*)$/s.exec(name) ?? [];
    if (!how) continue;
    style.labels![name] = `${own(labels, source) ?? humanize(source)}, ${how === "sum" ? "total" : "mean"}`;
    if (own(units, source)) style.units![name] = own(units, source)!;
  }
  const formats = { coverage_fraction: { as: "percent" } } as const;
  return {
    ...cells,
    title: of.title,
    names: [],
    style,
    look: { ...look, formats },
    cells: { of, resolution, maxZoom },
  };
}
