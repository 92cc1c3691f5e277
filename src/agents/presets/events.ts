import { z } from "zod";
import type { Trace } from "../trace.js";
import { shortened } from "../trace.js";

// Programs add and drop fields between versions. A field that is missing or odd must not cost the whole event.
export const text = z.string().catch("");
export const tokenCount = z.int().min(0).catch(0);
export const maybeText = z.string().optional().catch(undefined);
export const maybeNumber = z.number().min(0).optional().catch(undefined);

/** An id or a name that is kept for the rest of the call. */
export const label = text.transform((value) => shortened(value, 200));

const MAX_OPEN_CALLS = 100;
const MAX_INPUT_CHARS = 20_000;

export function asText(value: unknown): string {
  return typeof value === "string" ? value : (JSON.stringify(value) ?? "");
}

/** Joins each tool call with its result, which comes in a later event or never. */
export class ToolCalls {
  readonly #open = new Map<string, { name: string; input: string }>();

  constructor(private readonly trace: Trace) {}

  start(id: string, name: string, input: unknown): void {
    this.#open.set(id, { name, input: shortened(asText(input), MAX_INPUT_CHARS) });
    const [oldest = id] = this.#open.keys();
    if (this.#open.size > MAX_OPEN_CALLS) this.finish(oldest, "");
  }

  finish(id: string, output: string): void {
    const call = this.#open.get(id);
    if (call) this.trace.tool(call.name, call.input, output);
    this.#open.delete(id);
  }

  /** The command that an agent hung in is the most telling step of its trace. */
  abandon(): void {
    for (const id of this.#open.keys()) this.finish(id, "[did not finish]");
  }
}
