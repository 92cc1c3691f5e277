import { readFile } from "node:fs/promises";
import { z } from "zod";
import type { TraceStep } from "../model/agent.js";
import { parseJson } from "../support/parse-json.js";
import { oneLine } from "../support/text.js";
import type { Store } from "./store.js";

const LONGEST_INLINE = 1200;

/** A stretch of a trace's text. A long one is in a side file, and `text` is its one-line summary. */
export type TracePart = z.infer<typeof partSchema>;
const partSchema = z.object({ text: z.string(), blob: z.hex().optional() });

function piecesOf(step: TraceStep): { text: string; movable: boolean }[] {
  if (step.kind === "text")
    return [{ text: `${step.text}\n`, movable: step.text.length > 4 * LONGEST_INLINE }];
  return [
    { text: `> ${step.name}: `, movable: false },
    ...[step.input, step.output].map((text) => ({
      text: `${text}\n`,
      movable: text.length > LONGEST_INLINE,
    })),
  ];
}

function summarize(text: string): string {
  const lines = text.trim().split("\n");
  const ending = lines.length > 1 ? ` … ${oneLine(lines.at(-1) ?? "", 100)}` : "";
  return `${lines.length} lines, ${Buffer.byteLength(text)} bytes: ${oneLine(lines[0] ?? "", 100)}${ending}`;
}

/** Returns the key for an attempt's `trace` column. */
export async function saveTrace(store: Store, steps: readonly TraceStep[]): Promise<string> {
  const parts: TracePart[] = [];
  for (const piece of steps.flatMap(piecesOf)) {
    const text = store.redact(piece.text);
    parts.push(
      piece.movable ? { text: summarize(text), blob: await store.blobs.put([Buffer.from(text)]) } : { text },
    );
  }
  return store.putText(JSON.stringify(parts));
}

export function traceParts(store: Store, key: string | null): TracePart[] {
  const read = z.array(partSchema).safeParse(parseJson(store.text(key) ?? "[]"));
  if (!read.success) store.reportDamage(`The trace ${key?.slice(0, 12)}`);
  return read.data ?? [];
}

/** The short form, from SQLite alone. `nameOf` says where the reader finds a side file. */
export function readTrace(
  store: Store,
  key: string | null,
  nameOf: (blob: string) => string = (blob) => blob.slice(0, 12),
): string {
  return traceParts(store, key)
    .map(({ text, blob }) => (blob ? `[${nameOf(blob)}: ${text}]\n` : text))
    .join("");
}

export async function readFullTrace(store: Store, key: string | null): Promise<string> {
  let whole = "";
  for (const { text, blob } of traceParts(store, key)) {
    whole += blob ? await readFile(store.blobs.path(blob), "utf8") : text;
  }
  return whole;
}
