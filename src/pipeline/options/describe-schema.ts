/** The parts of a valibot schema or action that wording needs. */
export interface SchemaNode {
  type: string;
  expects?: string | null;
  pipe?: SchemaNode[];
  wrapped?: SchemaNode;
  options?: unknown[];
  entries?: Record<string, SchemaNode>;
  item?: SchemaNode;
  items?: SchemaNode[];
  value?: SchemaNode;
  literal?: unknown;
  requirement?: unknown;
}

/** @public scripts/reference.js uses it. */
export const unwrap = (schema: SchemaNode): SchemaNode => (schema.wrapped ? unwrap(schema.wrapped) : schema);

const actionsOf = (schema: SchemaNode): SchemaNode[] => schema.pipe?.flatMap(actionsOf) ?? [schema];

/** The schema itself, or each member of a union. */
export function choicesOf(schema: SchemaNode): SchemaNode[] {
  const inner = unwrap(schema);
  return inner.type === "union" ? (inner.options as SchemaNode[]).flatMap(choicesOf) : [inner];
}

/** What a schema allows, to follow "must be": `a whole number from 0 to 24 or "auto"`. */
export function describeSchema(schema: SchemaNode): string {
  const phrases = [...new Set(choicesOf(schema).flatMap(describeChoice))];
  return phrases.length > 1 ? `${phrases.slice(0, -1).join(", ")} or ${phrases.at(-1)}` : phrases[0];
}

function describeChoice(schema: SchemaNode): string[] {
  if (schema.entries || schema.value) return ["an object"];
  if (schema.items) return [`a list of ${schema.items.length} ${pluralOf(schema.items[0])}`];
  if (schema.item) return [`a list of ${pluralOf(schema.item)}`];
  switch (schema.type) {
    case "string":
      return ["text"];
    case "number":
      return [describeNumber(actionsOf(schema))];
    case "boolean":
      return ["true", "false"];
    case "literal":
      return [JSON.stringify(schema.literal)];
    case "picklist":
      return schema.options!.map((option) => JSON.stringify(option));
    case "function":
      return ["a function"];
    default:
      return [schema.expects ?? schema.type];
  }
}

function pluralOf(schema: SchemaNode): string {
  const inner = unwrap(schema);
  if (inner.type === "number") return "numbers";
  if (inner.type === "string") return "texts";
  return inner.entries ? "objects" : "values";
}

function describeNumber(actions: SchemaNode[]): string {
  const limit = (type: string) => actions.findLast((action) => action.type === type)?.requirement as number | undefined;
  const [least, above, most] = [limit("min_value"), limit("gt_value"), limit("max_value")];
  const kind = actions.some(({ type }) => type.endsWith("integer")) ? "a whole number" : "a number";
  const bounded = most !== undefined && most < Number.MAX_SAFE_INTEGER;
  if (least !== undefined) return bounded ? `${kind} from ${least} to ${most}` : `${kind} of at least ${least}`;
  if (above !== undefined) return `${kind} above ${above}${bounded ? ` and at most ${most}` : ""}`;
  return bounded ? `${kind} of at most ${most}` : kind;
}
