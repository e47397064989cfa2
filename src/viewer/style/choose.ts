import type { AttributeSummary } from "../../core/summary/types.js";
import { findAttribute, isNumeric, type Layer, layersByRank } from "../data/dataset.js";
import { namesCode, wordsOf } from "../data/names.js";

const POSITION = /^(lat|latitude|lon|lng|long|longitude|x|y|easting|northing|intptlat|intptlon|staging)$/;
const SIZE = /^(area|aland|awater|shape|length|leng|perimeter|year|date)$/;
const MEASURE = /^(rate|pct|percent|percentage|share|ratio|score|value|density|median|mean|per|change|margin|index)$/;
const AMOUNT = /^(population|pop|total|count|income|price|mag|magnitude)$/;
const KIND = /^(type|class|category|kind|status|group|party|winner|use|zone)$/;

/** Whether an attribute tells features apart and says nothing else about them. */
export function isIdentifier(attribute: AttributeSummary): boolean {
  const { name, count, distinct, integer, min = 0, max = 0 } = attribute;
  if (namesCode(name)) return true;
  const isQuantity = wordsOf(name).some((word) => MEASURE.test(word) || AMOUNT.test(word));
  if (!integer || isQuantity || distinct < count * 0.95 || count < 3) return false;
  const isRowNumber = max - min < count * 2;
  const isSerial = min >= 10_000 && String(min).length === String(max).length;
  return isRowNumber || isSerial || isEvenlySpread(attribute);
}

/** Row numbers stay evenly spread when only some of the rows are at hand. */
function isEvenlySpread({ quantiles, count, min = 0, max = 0 }: AttributeSummary): boolean {
  return (
    count >= 200 && !!quantiles?.every((value, percent) => Math.abs((value - min) / (max - min) - percent / 100) < 0.12)
  );
}

/** How much a map coloured by this attribute would say. Zero or less means nothing. */
function interest(attribute: AttributeSummary): number {
  const { name, count, nulls, distinct, commonest } = attribute;
  const words = wordsOf(name);
  const has = (pattern: RegExp) => Number(words.some((word) => pattern.test(word)));
  if (distinct < 2 || isIdentifier(attribute) || has(POSITION)) return 0;

  const share = (top: number) => commonest.slice(0, top).reduce((sum, each) => sum + each.count, 0) / count;
  let score = 0;
  if (isNumeric(attribute))
    score = 2 + 2 * has(MEASURE) + has(AMOUNT) + (attribute.integer ? 0 : 0.3) - 1.5 * has(SIZE);
  else if (distinct < count && (distinct <= 7 || (share(7) > 0.8 && distinct < count / 3))) score = 1.8 + 2 * has(KIND);
  return score * (count / (count + nulls)) * (share(1) > 0.95 ? 0 : share(1) > 0.8 ? 0.5 : 1);
}

function bestAttribute(layer: Layer): string | undefined {
  const scored = layer.attributes.map((attribute) => ({ name: attribute.name, score: interest(attribute) }));
  return scored.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)[0]?.name;
}

/**
 * The attribute that colours each layer at first. Two colour scales on one map compete, so unless the owner asks for
 * more, one layer gets one and the others stay plain. Polygons show a scale best, and clusters cannot show one.
 */
export function chooseColoring(layers: Layer[]): Map<Layer, string> {
  const coloring = new Map<Layer, string>();
  for (const layer of layers) {
    const name = ownersAttribute(layer);
    if (name !== undefined) coloring.set(layer, name);
  }
  if ([...coloring.keys()].some(({ style }) => !style.hidden)) return coloring;

  const isPainted = (paint = {}) => Object.keys(paint).some((property) => /^(fill|line|circle)-color$/.test(property));
  const open = layers.filter(
    ({ style, clustered }) =>
      !clustered && !style.hidden && style.colorBy !== false && !style.color && !isPainted(style.paint),
  );
  for (const layer of layersByRank(open.sort((a, b) => b.features - a.features))) {
    const name = bestAttribute(layer);
    if (name !== undefined) return coloring.set(layer, name);
  }
  return coloring;
}

/** The attribute to which the owner's `colors`, `scale` and `breaks` apply. */
export function ownersAttribute(layer: Layer): string | undefined {
  const { colorBy, colors, scale, breaks } = layer.style;
  if (colorBy !== undefined) return findAttribute(layer, colorBy)?.name;
  return colors || scale || breaks ? bestAttribute(layer) : undefined;
}

/** The attribute that best names a feature: the one that search shows, unless the owner prefers or hides it. */
export function nameAttribute(layer: Layer): string | undefined {
  const { popup, labelBy } = layer.style;
  const label = findAttribute(layer, labelBy)?.type === "string" ? [labelBy!] : [];
  return [...label, ...layer.names].find((name) => !popup || popup.includes(name));
}
