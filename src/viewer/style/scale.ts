import type { Value } from "../../core/features/batch.js";
import { own } from "../../core/own.js";
import { ownersColoring } from "../../core/summary/look/choose.js";
import { findAttribute } from "../../core/summary/look/layers.js";
import { isNumeric } from "../../core/summary/look/roles.js";
import type { LayerStyle } from "../../core/summary/site.js";
import type { AttributeSummary } from "../../core/summary/types.js";
import type { Layer } from "../data/dataset.js";
import { ascendingSet, divergingBreaks, sequentialBreaks, straddlesZero } from "./breaks.js";
import * as palettes from "./palettes.js";
import { safeColor, type Theme } from "./theme.js";

export interface ClassScale {
  kind: "classes";
  attribute: AttributeSummary;
  /** `colors[i]` is for values below `breaks[i]`, and the last for the rest. */
  breaks: number[];
  colors: string[];
}

interface CategoryScale {
  kind: "categories";
  attribute: AttributeSummary;
  values: Value[];
  colors: string[];
  /** Whether there are values beyond those listed. */
  hasOther: boolean;
}

export type Scale = { kind: "plain"; color: string } | ClassScale | CategoryScale;

/** How a layer is coloured by an attribute. The legend and the map are both drawn from this. */
export function scaleFor(layer: Layer, name: string, layers: Layer[], theme: Theme): Scale {
  const attribute = findAttribute(layer, name);
  if (!attribute) return { kind: "plain", color: palettes.plainColor(layer, layers, theme) };
  const style: LayerStyle = name === ownersColoring(layer) ? layer.style : {};
  const { colors } = style;
  const byValue = typeof colors === "object" && !Array.isArray(colors) ? colors : undefined;
  const scheme = typeof colors === "string" && own(palettes.SCHEMES, colors) ? colors : undefined;
  const diverges = scheme
    ? palettes.DIVERGING_SCHEMES.includes(scheme)
    : style.scale === "diverging" || (!style.scale && isNumeric(attribute) && straddlesZero(attribute));

  const spread = (count: number, position = (index: number) => (count > 1 ? index / (count - 1) : 0.6)) => {
    const stops = palettes.SCHEMES[scheme ?? (diverges ? "blue-red" : palettes.defaultScheme(layer, layers))];
    const base = palettes.rampThrough(stops, theme);
    const ramp: palettes.Ramp = Array.isArray(colors)
      ? palettes.rampThrough(colors, theme)
      : diverges
        ? (at) => base(0.08 + at * 0.84)
        : palettes.sequentialRamp(base, theme, layer.shape !== "polygon" || layer.polygonSize < layer.extent / 250);
    return Array.from({ length: count }, (_, index) => ramp(position(index)));
  };

  const hasNamedValues = own(layer.style.valueNames, name) !== undefined && !style.scale && !style.breaks;
  const isQuantity = isNumeric(attribute) && !byValue && style.scale !== "categorical" && !hasNamedValues;
  const isListed = attribute.commonest.length >= attribute.distinct;
  if (isQuantity && (style.breaks || attribute.distinct > 7 || !isListed || diverges)) {
    const breaks = style.breaks
      ? ascendingSet(style.breaks)
      : diverges
        ? divergingBreaks(attribute)
        : sequentialBreaks(attribute, Array.isArray(colors) && colors.length > 3 ? colors.length : undefined);
    const centered = diverges && !Array.isArray(colors) && breaks.includes(0) ? aroundZero(breaks) : undefined;
    return { kind: "classes", attribute, breaks, colors: spread(breaks.length + 1, centered) };
  }

  const commonest = attribute.commonest.map(({ value }) => value).filter((value) => value !== "");
  const palette = Array.isArray(colors) ? colors : palettes.CATEGORY_COLORS;
  // Values are matched as text, where 1 and "1" are one.
  let values = [...new Map(commonest.map((value) => [String(value), value])).values()].slice(0, palette.length);
  if (byValue) values = Object.keys(byValue).map((key) => commonest.find((value) => String(value) === key) ?? key);
  const listed = new Set(values.map(String));
  const hasOther = !isListed || commonest.some((value) => !listed.has(String(value)));
  if (isQuantity || scheme)
    values.sort((a, b) => (isQuantity ? Number(a) - Number(b) : String(a).localeCompare(String(b))));
  const given = byValue ? Object.values(byValue) : palette;
  const picked =
    isQuantity || scheme ? spread(values.length) : values.map((_, index) => safeColor(given[index]) ?? theme.other);
  return { kind: "categories", attribute, values, colors: picked, hasOther };
}

/** Keeps a diverging scheme's middle at zero when there are more classes on one side. */
function aroundZero(breaks: number[]): (index: number) => number {
  const negative = breaks.indexOf(0) + 1;
  const longer = Math.max(negative, breaks.length + 1 - negative);
  return (index) => 0.5 + (index - negative + 0.5) / (2 * longer - 1);
}
