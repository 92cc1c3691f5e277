import { z } from "zod";
import { MAX_STDOUT_BYTES, wasCut } from "../process/output.js";
import { messageOf } from "../support/errors.js";
import { clip, oneLine } from "../support/text.js";
import { cutDeepNesting, MAX_JSON_DEPTH } from "./json-depth.js";

export type Reading<T> =
  { readonly ok: true; readonly value: T } | { readonly ok: false; readonly error: string };

interface Span {
  readonly start: number;
  readonly end: number;
  readonly closed: boolean;
}

/** Above all that is kept of a command's output, and below half of the longest event. */
const MAX_REPLY_CHARS = 2_500_000;
const MAX_CANDIDATES = 100;
const ONLY_A_DRAFT = "The reply holds a draft, and then no whole, valid JSON object.";
const BETWEEN_STRINGS = /[\s\d:,[\].+\-Eetrufalsn]/;

/** Finds the final JSON object, in prose or fences, if it fits the schema. The error is worded for the model. */
export function readReply<T>(text: string, schema: z.ZodType<T>): Reading<T> {
  if (text.length > MAX_REPLY_CHARS)
    return {
      ok: false,
      error: `The reply has ${text.length} characters, and the limit is ${MAX_REPLY_CHARS}.`,
    };
  const reading = findReply(text, schema);
  if (reading.ok || !wasCut(text)) return reading;
  return {
    ok: false,
    error: `The reply was over ${MAX_STDOUT_BYTES / 2 ** 20} MB, so its middle was left out. ${reading.error}`,
  };
}

function findReply<T>(text: string, schema: z.ZodType<T>): Reading<T> {
  let error = "The reply holds no JSON object.";
  let longest = 0;
  for (const span of objectSpans(text).slice(-MAX_CANDIDATES).reverse()) {
    const reading = readSpan(text, span, schema);
    if (reading.ok && !isDraft(text, span, schema)) return reading;
    if (reading.ok) return { ok: false, error: longest > 0 ? error : ONLY_A_DRAFT };
    // The longest candidate is most likely the answer, and the rest snippets around it.
    if (span.end - span.start > longest) [error, longest] = [reading.error, span.end - span.start];
  }
  return { ok: false, error };
}

/** An object is not the answer if it is part of the model's thinking, or if another try at one follows it. */
function isDraft(text: string, { start, end }: Span, schema: z.ZodType): boolean {
  const rest = text.slice(end);
  if (/^\s*<think(ing)?>/.test(text) && !/<\/think(ing)?>/.test(text.slice(0, start))) return true;
  const fields = Object.keys(
    schema instanceof z.ZodObject ? schema.shape : JSON.parse(text.slice(start, end)),
  );
  const named = new Set(Array.from(rest.matchAll(/(?:["'“]|\{\s*)(\w+)["'”]?\s*:/g), ([, name]) => name));
  const cutOff = /\{\s*"(\w+)"?$/.exec(rest.trimEnd())?.[1];
  return fields.some((field) => named.has(field) || (cutOff !== undefined && field.startsWith(cutOff)));
}

function readSpan<T>(text: string, { start, end, closed }: Span, schema: z.ZodType<T>): Reading<T> {
  if (!closed) {
    const last = oneLine(text.slice(Math.max(start, end - 60), end));
    return { ok: false, error: `The JSON object is cut off or not valid after: ${last}` };
  }
  let json: unknown;
  try {
    json = JSON.parse(text.slice(start, end));
  } catch (error) {
    return { ok: false, error: `The JSON object is not valid: ${oneLine(messageOf(error))}` };
  }
  if (cutDeepNesting(json))
    return { ok: false, error: `The JSON object is nested over ${MAX_JSON_DEPTH} deep.` };
  const parsed = schema.safeParse(json);
  if (parsed.success) return { ok: true, value: parsed.data };
  const problems = clip(z.prettifyError(new z.ZodError(parsed.error.issues.slice(0, 20))), 2000);
  return { ok: false, error: `The JSON object does not have the required shape:\n${problems}` };
}

/** The outermost stretches that look like objects. No character is scanned more than a few times. */
function objectSpans(text: string): Span[] {
  const spans: Span[] = [];
  const neverClosed = new Set<number>();
  const opening = /\{\s*["}]/g;
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    const start = match.index;
    if (neverClosed.has(start)) continue;
    const { end, open } = scanObject(text, start);
    spans.push({ start, end, closed: open.length === 0 });
    for (const position of open) neverClosed.add(position);
    // What lies inside an object that runs to the very end is a part of a cut-off answer, not an answer.
    if (open.length === 0 || end === text.length) opening.lastIndex = end;
  }
  return spans;
}

/** Reads until the object closes or something comes that JSON cannot hold. `open` has the unclosed braces. */
function scanObject(text: string, start: number): { end: number; open: number[] } {
  const open: number[] = [];
  let inString = false;
  for (let at = start; at < text.length; at++) {
    const char = text.charAt(at);
    if (char === '"') inString = !inString;
    else if (inString) {
      if (char === "\n") return { end: at, open };
      if (char === "\\") at++;
    } else if (char === "{") open.push(at);
    else if (char === "}") {
      open.pop();
      if (open.length === 0) return { end: at + 1, open };
    } else if (!BETWEEN_STRINGS.test(char)) return { end: at, open };
  }
  return { end: text.length, open };
}
