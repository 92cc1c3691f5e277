import { closest } from "fastest-levenshtein";
import type { z } from "zod";
import { DataFault, type FieldPath, isTable } from "./data-format.js";
import { distanceFromFit, fold, knownKeys } from "./respell.js";
import { oneLine } from "./text.js";

type Issue = z.core.$ZodIssue;

/** Puts the most telling of zod's issues in the terms of the file, whose value is `written`. */
export function schemaFault(issues: readonly Issue[], schema: z.ZodType, written: unknown): DataFault {
  const issue = mostTelling(issues);
  const { path, value } = followAsWritten(written, issue.path);
  if (issue.code === "unrecognized_keys") {
    const key = issue.keys[0] ?? "";
    return new DataFault(`there is no such key. ${suggest(key, knownKeys(schema, issue.path))}`, [
      ...path,
      key,
    ]);
  }
  const cause = issue.message.replace(/^Invalid (?:input|option): /, "").replace(/\.$/, "");
  if (value === undefined && issue.code !== "custom") {
    return new DataFault(`it is missing (${cause.replace(", received undefined", "")}). Add it.`, path);
  }
  const found = typeof value === "object" || value === undefined ? "" : ` (found ${shown(value)})`;
  const wanted = issue.code === "invalid_type" ? issue.expected : "";
  const onlyQuoted =
    typeof value === "string" &&
    ((wanted === "number" && /^-?\d+(?:\.\d+)?$/.test(value)) ||
      (wanted === "boolean" && /^(?:true|false)$/.test(value)));
  return new DataFault(`${cause}${found}.${onlyQuoted ? " Write it without quotes." : ""}`, path);
}

function mostTelling(issues: readonly Issue[]): Issue {
  // A mistyped key also makes the right one go missing.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (issue === undefined) throw new Error("zod refused a value without naming an issue");
  if (issue.code !== "invalid_union" || issue.errors.length === 0) return issue;
  const ranked = issue.errors.toSorted((a, b) => distanceFromFit(a) - distanceFromFit(b)).map(mostTelling);
  const [nearest = issue] = ranked;
  const kinds = ranked.flatMap((one) => (one.path.length === 0 ? kindsExpected(one) : [null]));
  if (!kinds.includes(null)) return { ...issue, message: `expected ${[...new Set(kinds)].join(" or ")}` };
  return { ...nearest, path: [...issue.path, ...nearest.path] };
}

function kindsExpected(issue: Issue): (string | null)[] {
  if (issue.code === "invalid_value") return issue.values.map(shown);
  return [issue.code === "invalid_type" ? issue.expected : null];
}

function followAsWritten(root: unknown, steps: FieldPath): { path: FieldPath; value: unknown } {
  const path: PropertyKey[] = [];
  let value = root;
  for (const step of steps) {
    if (isTable(value)) {
      const name = String(step);
      const key = Object.hasOwn(value, name)
        ? name
        : Object.keys(value).find((one) => fold(one) === fold(name));
      path.push(key ?? name);
      value = key === undefined ? undefined : value[key];
    } else if (Array.isArray(value)) {
      path.push(step);
      value = value[Number(step)];
    } else if (value === undefined) path.push(step);
  }
  return { path, value };
}

function suggest(key: string, known: readonly string[]): string {
  if (known.length === 0) return "Remove it.";
  const nearest = closest(fold(key.slice(0, 100)), known.map(fold));
  return `The nearest known one is "${known.find((name) => fold(name) === nearest)}".`;
}

function shown(value: unknown): string {
  return typeof value === "string" ? `"${oneLine(value.slice(0, 200), 60)}"` : String(value);
}
