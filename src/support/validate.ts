// Checks what a user wrote against a schema, whatever its spelling, and words a fault in the file's own terms.
import { closest } from "fastest-levenshtein";
import type { z } from "zod";
import { DataFault, type FieldPath, isTable } from "./data-format.js";
import { parseJson } from "./parse-json.js";
import { oneLine } from "./text.js";

type Definition = z.core.$ZodTypes["_zod"]["def"];

/** What `maxCost`, `max-cost`, `MAX_COST` and `Max cost` have in common. */
const fold = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, "");

/** Throws `DataFault`. */
export function validate<S extends z.ZodType>(written: unknown, schema: S): z.output<S> {
  const result = schema.safeParse(respell(written, schema, []));
  if (result.success) return result.data;
  throw faultOf(result.error.issues[0] as z.core.$ZodIssue, written);
}

/** Spells keys and enum values as the schema does. It does not look inside unions. */
function respell(value: unknown, schema: z.core.$ZodType, path: FieldPath): unknown {
  const type = unwrap(schema);
  if (type.type === "enum" && typeof value === "string")
    return spelled(value, Object.keys(type.entries)) ?? value;
  if (type.type === "array" && Array.isArray(value))
    return value.map((one, at) => respell(one, type.element, [...path, at]));
  if (!isTable(value) || (type.type !== "record" && type.type !== "object")) return value;

  const written = new Map<string, string>();
  const field = ([key, inner]: [string, unknown]): [string, unknown] => {
    const here = [...path, key];
    if (type.type === "record") return [key, respell(inner, type.valueType, here)];
    const known = Object.keys(type.shape);
    const name = spelled(key, known);
    if (name === undefined) {
      if (type.catchall?._zod.def.type !== "never") return [key, inner];
      const nearest = spelled(closest(fold(key.slice(0, 100)), known.map(fold)), known);
      throw new DataFault(`there is no such key. The nearest known one is "${nearest}".`, here);
    }
    if (written.has(name))
      throw new DataFault(`it is given twice, as "${written.get(name)}" and "${key}". Keep one.`, here);
    written.set(name, key);
    return [name, respell(inner, type.shape[name] as z.core.$ZodType, here)];
  };
  return Object.fromEntries(Object.entries(value).map(field));
}

function spelled(word: string, known: readonly string[]): string | undefined {
  if (known.includes(word)) return word;
  const folded = fold(word);
  return known.find((one) => fold(one) === folded);
}

/** The definition that says what the input looks like, under defaults and transforms. */
function unwrap(schema: z.core.$ZodType): Definition {
  const definition = (schema as z.core.$ZodTypes)._zod.def;
  if ("innerType" in definition) return unwrap(definition.innerType);
  return definition.type === "pipe" ? unwrap(definition.in) : definition;
}

function faultOf(issue: z.core.$ZodIssue, written: unknown): DataFault {
  const path: PropertyKey[] = [];
  let value = written;
  for (const step of issue.path) {
    const key = (isTable(value) && spelled(String(step), Object.keys(value))) || step;
    path.push(key);
    value = (value as Record<PropertyKey, unknown> | null | undefined)?.[key];
  }
  const cause = issue.message.replace(/^Invalid (?:input|option): /, "").replace(/\.$/, "");
  if (value === undefined && issue.code !== "custom")
    return new DataFault(`it is missing (${cause.replace(", received undefined", "")}). Add it.`, path);
  const shown = typeof value === "string" ? `"${oneLine(value.slice(0, 200), 60)}"` : value;
  const found = typeof value === "object" || value === undefined ? "" : ` (found ${shown})`;
  const onlyQuoted =
    issue.code === "invalid_type" && typeof value === "string" && typeof parseJson(value) === issue.expected;
  return new DataFault(`${cause}${found}.${onlyQuoted ? " Write it without quotes." : ""}`, path);
}
