import { TilestageError } from "../../../core/errors.js";
import type { Value } from "../../../core/features/batch.js";
import type { GeometryType } from "../../../core/geometry/shapes.js";

export interface FilterFeature {
  type: GeometryType;
  id?: number;
  properties: Record<string, Value>;
}

/** Whether the feature passes. The names of attributes that an `attribute-filter` removes are added to `hidden`. */
type Test = (feature: FilterFeature, zoom: number, hidden?: string[]) => boolean;

export interface Filter {
  test: Test;
  usesZoom: boolean;
  /** Whether it has an `attribute-filter`. */
  hidesAttributes: boolean;
  /** The attributes that it reads by name. */
  attributes: string[];
  /** Whether it may read others too, by a name that it computes. */
  readsAll: boolean;
}

type Traits = Omit<Filter, "test">;

/** Compiles a MapLibre expression or a legacy filter, with tippecanoe's `$zoom` and `attribute-filter`. They may be mixed. */
export async function compileFilter(filter: unknown, place = "filter"): Promise<Filter> {
  const traits: Traits = { usesZoom: false, hidesAttributes: false, attributes: [], readsAll: false };
  const test = await compile(filter, traits, place);
  return { ...traits, attributes: [...new Set(traits.attributes)], test };
}

const refuse = (place: string, problem: string, remedy?: string) =>
  new TilestageError("config", { place, problem, remedy });

const COMPARISONS = new Map<unknown, (a: Value, b: Value) => boolean>([
  ["<", (a, b) => a < b],
  ["<=", (a, b) => a <= b],
  [">", (a, b) => a > b],
  [">=", (a, b) => a >= b],
]);

async function compile(filter: unknown, traits: Traits, place: string): Promise<Test> {
  if (typeof filter === "boolean") return () => filter;
  if (!Array.isArray(filter) || typeof filter[0] !== "string")
    throw refuse(
      place,
      "A filter is a list that starts with an operator.",
      'For example: [">", ["get", "population"], 1000].',
    );
  const [operator, key, ...values] = filter;
  if (operator === "all" || operator === "any" || operator === "none") {
    const tests: Test[] = [];
    for (let at = 1; at < filter.length; at++) tests.push(await compile(filter[at], traits, `${place}[${at}]`));
    if (operator === "all") return (feature, zoom, hidden) => tests.every((test) => test(feature, zoom, hidden));
    return (feature, zoom, hidden) => tests.some((test) => test(feature, zoom, hidden)) === (operator === "any");
  }
  if (operator === "attribute-filter") {
    if (typeof key !== "string" || values.length !== 1)
      throw refuse(place, "attribute-filter takes an attribute's name and a filter.");
    traits.hidesAttributes = true;
    const shown = await compile(values[0], traits, `${place}[2]`);
    return (feature, zoom, hidden) => {
      if (hidden && !shown(feature, zoom, hidden)) hidden.push(key);
      return true;
    };
  }
  const isLegacy = typeof key === "string" && !values.some(Array.isArray);
  if (isLegacy && (COMPARISONS.has(operator) || /^(==|!=|!?in|!?has)$/.test(operator))) {
    const needed = operator.endsWith("in") ? values.length : operator.endsWith("has") ? 0 : 1;
    if (values.length !== needed)
      throw refuse(place, `"${operator}" takes an attribute's name${needed ? " and one value" : " alone"}.`);
    if (key === "$type" && values.some((value) => !TYPE_NAMES.includes(value)))
      throw refuse(place, '$type is "Point", "LineString" or "Polygon", for multi geometries too.');
    return compileLegacy(operator, readerOf(key, traits), values);
  }
  return compileExpression(filter, traits, place);
}

const TYPE_NAMES = ["Point", "LineString", "Polygon"];

type Read = (feature: FilterFeature, zoom: number) => Value | undefined;

function readerOf(key: string, traits: Traits): Read {
  if (key === "$type") return ({ type }) => TYPE_NAMES[type - 1];
  if (key === "$id") return ({ id }) => id;
  if (key === "$zoom") {
    traits.usesZoom = true;
    return (_, zoom) => zoom;
  }
  traits.attributes.push(key);
  return ({ properties }) => (Object.hasOwn(properties, key) ? properties[key] : undefined);
}

/** Values of different types are never equal and have no order. */
function compileLegacy(operator: string, read: Read, values: (Value | null)[]): Test {
  const compare = COMPARISONS.get(operator);
  if (compare) {
    return (feature, zoom) => {
      const value = read(feature, zoom);
      return typeof value === typeof values[0] && compare(value!, values[0]!);
    };
  }
  const negated = operator.startsWith("!");
  if (operator.endsWith("has")) return (feature, zoom) => (read(feature, zoom) === undefined) === negated;
  const listed = new Set(values);
  return (feature, zoom) => listed.has(read(feature, zoom) ?? null) !== negated;
}

/** Operators that need a map on a screen, or geometry in a tile's units. */
const UNSUPPORTED = new Set([
  "within",
  "distance",
  "feature-state",
  "global-state",
  "heatmap-density",
  "line-progress",
  "elevation",
  "accumulated",
]);

function survey(expression: unknown, traits: Traits, place: string): void {
  if (!Array.isArray(expression) || expression[0] === "literal") return;
  const [operator, name] = expression;
  if (UNSUPPORTED.has(operator))
    throw refuse(place, `"${operator}" cannot be used in a filter here.`, "Use `clip`, or a `transform` function.");
  if (operator === "zoom") traits.usesZoom = true;
  if (operator === "properties") traits.readsAll = true;
  if ((operator === "get" || operator === "has") && expression.length === 2) {
    if (typeof name === "string") traits.attributes.push(name);
    else traits.readsAll = true;
  }
  expression.forEach((argument, at) => {
    const isMatchLabel = operator === "match" && at % 2 === 0 && at < expression.length - 1;
    if (!isMatchLabel) survey(argument, traits, place);
  });
}

async function compileExpression(expression: unknown[], traits: Traits, place: string): Promise<Test> {
  survey(expression, traits, place);
  const { createExpression } = await import("@maplibre/maplibre-gl-style-spec");
  const parsed = createExpression(["boolean", expression], place);
  if (parsed.result === "error") {
    const [{ key, message }] = parsed.value;
    throw refuse(place + key.replace(/^\[1\]/, ""), message);
  }
  return (feature, zoom) => {
    try {
      return parsed.value.evaluateWithoutErrorHandling({ zoom }, feature);
    } catch {
      // As in MapLibre, a feature fails when its value is missing or of the wrong type.
      return false;
    }
  };
}
