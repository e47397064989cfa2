import * as v from "valibot";
import { type ErrorDetails, TilestageError } from "../../core/errors.js";
import { suggest } from "../../core/suggest.js";
import { type Config, configSchema, layerSchema } from "./config.js";
import { choicesOf, describeSchema, type SchemaNode } from "./describe-schema.js";

type Key = string | number;
type Issue = v.BaseIssue<unknown>;

/** Checks a config. `$schema`, which editors read, is allowed and left out. */
export function parseConfig(value: unknown, file?: string): Config {
  if (!isObject(value)) return parseWith(configSchema, value, file);
  const { $schema: _, ...config } = value;
  return parseWith(configSchema, config, file);
}

/** Checks a value against a schema. The error names the first wrong key and what it allows. */
export function parseWith<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
  file?: string,
): v.InferOutput<Schema> {
  const fault = findFault(schema, value, []);
  if (fault) throw new TilestageError("config", { file, ...fault });
  return v.parse(schema, value);
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Walks down the schema to the innermost wrong value, through whichever member of a union has the value's form. */
function findFault(schema: SchemaNode, value: unknown, path: Key[]): ErrorDetails | undefined {
  const { issues } = v.safeParse(schema as v.GenericSchema, value, { abortEarly: true });
  const choices = choicesOf(schema);
  const containers = choices.filter((choice) =>
    Array.isArray(value)
      ? choice.item || choice.items?.length === value.length
      : isObject(value) && (choice.entries || choice.value),
  );
  // valibot takes a list for an object, and would read `layers: [...]` as layers named 0, 1 and so on.
  const listForObject =
    Array.isArray(value) && containers.length === 0 && choices.some((choice) => choice.entries || choice.value);
  if (containers.length > 0 && (issues || containers.length === 1)) {
    const faults = containers.map((container) => findFaultWithin(container, value as Record<Key, unknown>, path));
    if (faults.every(Boolean))
      return faults.reduce((a, b) => ((b!.place ?? "").length > (a!.place ?? "").length ? b : a));
  }
  return issues || listForObject ? wrongValue(schema, value, path, issues?.[0]) : undefined;
}

function findFaultWithin(schema: SchemaNode, value: Record<Key, unknown>, path: Key[]): ErrorDetails | undefined {
  const { entries } = schema;
  if (entries && schema.type === "strict_object") {
    const unknown = Object.keys(value).find((key) => !Object.hasOwn(entries, key));
    if (unknown !== undefined) return unknownKey(Object.keys(entries), [...path, unknown]);
  }
  const keys: Key[] = Array.isArray(value) ? [...value.keys()] : Object.keys(entries ?? value);
  for (const key of keys) {
    const child = entries?.[key] ?? schema.items?.[key as number] ?? schema.item ?? schema.value!;
    const fault = findFault(child, value[key], [...path, key]);
    if (fault) return fault;
  }
  return undefined;
}

function unknownKey(known: string[], path: Key[]): ErrorDetails {
  const key = String(path.at(-1));
  const nearest = suggest(key, known);
  let remedy = nearest ? `Did you mean \`${nearest}\`?` : `The keys here are ${known.toSorted().join(", ")}.`;
  if (path.length === 1 && known.includes("layers") && Object.hasOwn(layerSchema.entries, key))
    remedy = `It belongs to a layer: move it to \`layers.NAME.${key}\`.`;
  if (path.length === 3 && path[0] === "layers" && Object.hasOwn(configSchema.entries, key))
    remedy = "It applies to the whole map: move it to the top level.";
  return { place: formatPath(path), problem: "There is no such option.", remedy };
}

const CHECKS_WITH_OWN_WORDS = new Set(["check", "raw_check", "partial_check", "custom"]);

function wrongValue(schema: SchemaNode, value: unknown, path: Key[], outer?: Issue): ErrorDetails {
  const issue = outer?.issues?.find(({ kind }) => kind === "validation") ?? outer;
  const place = formatPath(path);
  const allowed = describeSchema(schema);
  const subject = place ? "This" : "The options";
  if (value === undefined && place) return { place, problem: `This is missing. It must be ${allowed}.` };
  if (issue && CHECKS_WITH_OWN_WORDS.has(issue.type)) return { place, problem: issue.message.replace(/\.?$/, ".") };
  if (issue?.type === "non_empty") return { place, problem: "This must not be empty." };
  if (issue?.kind === "validation" && typeof value !== "number")
    return { place, problem: issue.message.replace(/\.?$/, ".") };
  return { place, problem: `${subject} must be ${allowed}, not ${showValue(value)}.`, remedy: hint(schema, value) };
}

function hint(schema: SchemaNode, value: unknown): string | undefined {
  if (typeof value !== "string") return undefined;
  const fits = (other: unknown) => v.is(schema as v.GenericSchema, other);
  const unquoted = value === "true" || value === "false" ? value === "true" : Number.parseFloat(value);
  if (String(unquoted) === value && fits(unquoted)) return "Write it without the quotes.";
  if (fits([value])) return `Write [${showValue(value)}].`;
  const words = choicesOf(schema).flatMap((choice) => choice.options ?? [choice.literal]);
  const nearest = suggest(
    value,
    words.filter((word) => typeof word === "string"),
  );
  return nearest && `Did you mean "${nearest}"?`;
}

function showValue(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === "function") return "a function";
  if (isObject(value)) return "an object";
  if (typeof value !== "string") return String(value);
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
}

function formatPath(path: Key[]): string | undefined {
  const steps = path.map((key) =>
    typeof key === "string" && /^[\p{L}\p{N}_$-]+$/u.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`,
  );
  return steps.join("").replace(/^\./, "") || undefined;
}
