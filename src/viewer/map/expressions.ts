import { range } from "d3-array";
import type { ExpressionSpecification as Expression } from "maplibre-gl";
import { edgeValue } from "../../core/summary/timeline.js";
import type { Filter } from "../state.js";
import type { ClassScale, Scale } from "../style/scale.js";
import type { Theme } from "../style/theme.js";

export const asText = (attribute: string): Expression => ["to-string", ["get", attribute]];
export const hasNumber = (attribute: string): Expression => ["==", ["typeof", ["get", attribute]], "number"];

/** A property's value at every zoom. Between whole zooms it is interpolated. */
export function byZoom(valueAt: (zoom: number) => number | Expression): Expression {
  // MapLibre parses each stop several times over, so those that change nothing are left out.
  const texts = range(23).map((zoom) => JSON.stringify(valueAt(zoom)));
  const zooms = range(23).filter((zoom) => texts[zoom] !== texts[zoom - 1] || texts[zoom] !== texts[zoom + 1]);
  return ["interpolate", ["linear"], ["zoom"], ...zooms.flatMap((zoom) => [zoom, valueAt(zoom)])] as Expression;
}

/** One output for each class of a scale, and another for what is not a number. */
export function byClass<Output>({ attribute, breaks }: ClassScale, outputs: Output[], otherwise: Output): Expression {
  const steps = breaks.flatMap((at, index) => [at, outputs[index + 1]]);
  const stepped = steps.length > 0 ? ["step", ["get", attribute.name], outputs[0], ...steps] : outputs[0];
  return ["case", hasNumber(attribute.name), stepped, otherwise] as Expression;
}

export function colorExpression(scale: Scale, theme: Theme): Expression | string {
  if (scale.kind === "plain") return scale.color;
  if (scale.kind === "classes") return byClass(scale, scale.colors, theme.noData);
  const cases = scale.values.flatMap((value, index) => (value === "" ? [] : [String(value), scale.colors[index]]));
  return ["match", asText(scale.attribute.name), "", theme.noData, ...cases, theme.other] as Expression;
}

export function filterExpression(attribute: string, filter: Filter): Expression {
  if (filter.kind === "time") {
    const { unit, from, to } = filter;
    // ISO text sorts as time does, once a space in it is a T.
    const text: Expression = ["concat", ["slice", asText(attribute), 0, 10], "T", ["slice", asText(attribute), 11]];
    const time: Expression = unit === "iso" ? text : ["get", attribute];
    const within: Expression[] = [
      [">=", time, edgeValue(from, unit)],
      ["<", time, edgeValue(to, unit)],
    ];
    return ["all", unit === "iso" || hasNumber(attribute), ...within];
  }
  if (filter.kind !== "range") {
    const isListed: Expression = ["in", asText(attribute), ["literal", filter.values]];
    return filter.kind === "only" ? isListed : ["!", isListed];
  }
  const ends: Expression[] = [];
  if (Number.isFinite(filter.min)) ends.push([">=", ["get", attribute], filter.min]);
  if (Number.isFinite(filter.max)) ends.push(["<=", ["get", attribute], filter.max]);
  return ["all", hasNumber(attribute), ...ends];
}
