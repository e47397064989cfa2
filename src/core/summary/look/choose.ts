import { own } from "../../own.js";
import type { LayerStyle } from "../site.js";
import type { AttributeSummary, Look } from "../types.js";
import { guessFormat, spellOut } from "./formats.js";
import { findAttribute, layersByRank, type StyledLayer } from "./layers.js";
import {
  isIdentifier,
  isNumeric,
  namesCount,
  namesMagnitude,
  namesMeasure,
  namesMoney,
  namesPosition,
  naming,
  timeUnitOf,
  wordsOfName,
} from "./roles.js";

const namesKind = naming("type class category kind group party winner use zone fuel");
const namesStatus = naming("status active flag valid verified");
const namesBookkeeping = naming("staging tz timezone month day weekday hour minute version error err moe uncertainty");
const namesUpkeep = naming("updated? modified edit(ed)? last retrieved accessed loaded revised expires?");
const namesGeometry = naming("area aland awater shape length leng perimeter year date");

/**
 * The first look of each layer. Two scales on one map compete, so unless the owner asks for more, one layer gets them
 * and the others stay plain. Polygons show a scale best, and clusters cannot show one.
 */
export function chooseLooks(layers: StyledLayer[]): Look[] {
  const isOpen = ({ style, clustered }: StyledLayer) => !clustered && !style.hidden;
  // Shapes that a table was matched to are there to show it.
  const ranked = layersByRank(layers.filter(isOpen).sort((a, b) => b.features - a.features)).sort(
    (a, b) => +!a.joined - +!b.joined,
  );
  const colored = layers.filter((layer) => !layer.style.hidden && ownersColoring(layer) !== undefined);
  const isPlain = ({ style }: StyledLayer) => style.colorBy === false || style.color || paints(style, /-color$/);
  const chosen = colored.length > 0 ? undefined : ranked.find((layer) => !isPlain(layer) && bestColoring(layer));
  const lead = chosen ?? ranked.find((layer) => (colored.length > 0 ? colored.includes(layer) : bestSizing(layer)));

  const timed = [lead ?? [], ranked].flat().find((layer) => layer.style.timeBy !== false && bestTiming(layer));

  // Tables of the same places would hide one another, so each has its colours ready and one is shown.
  const tables = [lead ?? [], ranked].flat().filter(({ boundaries }) => boundaries);
  const isCovered = (layer: StyledLayer) =>
    layer.style.hidden === undefined &&
    !!layer.boundaries &&
    tables[0] !== layer &&
    tables[0]?.boundaries!.name.slice(0, 2) === layer.boundaries.name.slice(0, 2);

  return layers.map((layer) => {
    const { style, attributes, series, boundaries } = layer;
    const formats = attributes.flatMap((attribute) => {
      const format = formatOf(layer, series?.attributes.find(({ name }) => name === attribute.name) ?? attribute);
      return format ? [[attribute.name, format] as const] : [];
    });
    const look = {
      colorBy:
        layer === chosen
          ? bestColoring(layer)
          : (ownersColoring(layer) ?? (boundaries && !isPlain(layer) ? bestColoring(layer) : undefined)),
      sizeBy: layer === lead || style.sizeBy ? sizing(layer) : undefined,
      labelBy: style.labelBy,
      timeBy: series?.by ?? (layer === timed || style.timeBy ? timing(layer) : undefined),
      hidden: isCovered(layer) || undefined,
      formats: formats.length > 0 ? Object.fromEntries(formats) : undefined,
    };
    return Object.fromEntries(Object.entries(look).filter(([, value]) => value !== undefined));
  });
}

/** The attribute to which the owner's `colors`, `scale` and `breaks` apply. */
export function ownersColoring(layer: StyledLayer): string | undefined {
  const { colorBy, colors, scale, breaks } = layer.style;
  if (colorBy !== undefined) return findAttribute(layer, colorBy)?.name;
  return colors || scale || breaks ? bestColoring(layer) : undefined;
}

const paints = ({ paint = {} }: LayerStyle, ending: RegExp) =>
  Object.keys(paint).some((property) => /^(fill|line|circle)-\w+$/.test(property) && ending.test(property));

function formatOf({ style, look }: StyledLayer, attribute: AttributeSummary) {
  const given = own(style.formats, attribute.name) ?? own(look?.formats, attribute.name);
  if (given) return spellOut(given);
  // An owner's unit says what the numbers are.
  return own(style.units, attribute.name) === undefined ? guessFormat(attribute) : undefined;
}

function best({ attributes }: StyledLayer, scoreOf: (attribute: AttributeSummary) => number): string | undefined {
  const scored = attributes.map((attribute) => {
    const { name, count, nulls, distinct } = attribute;
    const isMute = distinct < 2 || isIdentifier(attribute) || timeUnitOf(attribute);
    const filled = count / (count + nulls);
    return { name, score: isMute || namesPosition(name) || namesBookkeeping(name) ? 0 : filled * scoreOf(attribute) };
  });
  return scored.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)[0]?.name;
}

/** The share of an attribute's values that its commonest few make up. */
const shareOfCommonest = ({ commonest, count }: AttributeSummary, few: number) =>
  commonest.slice(0, few).reduce((sum, each) => sum + each.count, 0) / count;

function bestColoring(layer: StyledLayer): string | undefined {
  const numbers = new Set(layer.attributes.filter(isNumeric).map(({ name }) => wordsOfName(name).join(" ")));
  const { joined, series, categories } = layer;
  const bonusOf = (name: string) =>
    // Of rows that were combined, their number says more than the mean of an unknown column does.
    (joined?.includes(name) ? (/^(row )?count$/.test(name) ? 2.5 : 2) : 0) +
    3 * +!!series?.attributes.some((each) => each.name === name) +
    +!!categories?.attributes.some(
      (names) => names.includes(name) && /\b(total|all|both)\b|^T$/i.test(categories.values[names.indexOf(name)]),
    );
  const scoreOf = (attribute: AttributeSummary) => {
    const { name, count, distinct, integer } = attribute;
    const top = shareOfCommonest(attribute, 1);
    if (top > (namesStatus(name) ? 0.6 : 0.95)) return 0;
    const variety = top > 0.8 ? 0.4 : 1;
    if (isNumeric(attribute)) {
      // On areas, a count mostly shows how large each is.
      const isCount = namesCount(name) && layer.shape !== "polygon";
      const amount = isCount || namesMagnitude(name) || namesMoney(name) ? 1 : namesCount(name) ? 0.2 : 0;
      return variety * (2 + 2 * +namesMeasure(name) + amount + (integer ? 0 : 0.3) - 1.5 * +namesGeometry(name));
    }
    const isFew = distinct < count && (distinct <= 7 || (shareOfCommonest(attribute, 7) > 0.8 && distinct < count / 3));
    // `magType` beside `mag` only says how that was measured.
    const qualifies = numbers.has(wordsOfName(name).slice(0, -1).join(" "));
    return isFew && !qualifies ? variety * (1.8 + 2 * +(namesKind(name) || namesStatus(name))) : 0;
  };
  return (
    findAttribute(layer, layer.look?.colorBy)?.name ??
    best(layer, (each) => scoreOf(each) && scoreOf(each) + bonusOf(each.name))
  );
}

function sizing(layer: StyledLayer): string | undefined {
  if (layer.style.sizeBy === undefined) return bestSizing(layer);
  const attribute = findAttribute(layer, layer.style.sizeBy);
  return attribute && isNumeric(attribute) ? attribute.name : undefined;
}

/** A size reads as an amount, so only counts and magnitudes get one. */
function bestSizing(layer: StyledLayer): string | undefined {
  const { shape, style, look } = layer;
  if (shape === "polygon" || style.sizeBy === false || paints(style, /-(radius|width)$/)) return undefined;
  const scoreOf = (attribute: AttributeSummary) => {
    const { name, min = 0 } = attribute;
    if (!isNumeric(attribute) || namesMeasure(name) || name.includes("%") || shareOfCommonest(attribute, 1) > 0.8)
      return 0;
    const bonus = name === style.colorBy ? 2 : 0;
    // The shorter name is the thing itself, and not its error or its part.
    const brevity = 1 / wordsOfName(name).length;
    return namesMagnitude(name) || (namesCount(name) && min >= 0) ? 1 + bonus + brevity : 0;
  };
  return findAttribute(layer, look?.sizeBy)?.name ?? best(layer, scoreOf);
}

function timing(layer: StyledLayer): string | undefined {
  const { timeBy } = layer.style;
  return timeBy ? findAttribute(layer, timeBy)?.timeline && timeBy : bestTiming(layer);
}

/** The first time that most features have, unless it only says when their records were kept. */
function bestTiming(layer: StyledLayer): string | undefined {
  const isEventful = ({ name, timeline, count, nulls }: AttributeSummary) =>
    timeline && timeline.counts.filter(Boolean).length >= 3 && count > nulls && !namesUpkeep(name);
  return (findAttribute(layer, layer.look?.timeBy) ?? layer.attributes.find(isEventful))?.name;
}
