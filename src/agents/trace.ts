import type { TraceStep } from "../model/agent.js";
import { clip, count } from "../support/text.js";

const MAX_CHARS = 2_000_000;
const MAX_TEXT_CHARS = 200_000;
const MAX_TOOL_CHARS = 20_000;
/** Counted for each step, so that a flood of empty ones is capped too. */
const STEP_OVERHEAD = 100;

/** What an agent said and did. Past the cap it keeps the first and the last steps. */
export class Trace {
  readonly #head: TraceStep[] = [];
  readonly #tail: TraceStep[] = [];
  #headChars = 0;
  #tailChars = 0;
  #dropped = 0;

  text(text: string): void {
    if (text.trim() !== "") this.#add({ kind: "text", text: shortened(text, MAX_TEXT_CHARS) });
  }

  tool(name: string, input: string, output: string): void {
    this.#add({
      kind: "tool",
      name: shortened(name, 200),
      input: shortened(input, MAX_TOOL_CHARS),
      output: shortened(output, MAX_TOOL_CHARS),
    });
  }

  steps(): TraceStep[] {
    const gap: TraceStep = { kind: "text", text: `[… ${count(this.#dropped, "step")} left out …]` };
    return [...this.#head, ...(this.#dropped > 0 ? [gap] : []), ...this.#tail];
  }

  #add(step: TraceStep): void {
    if (this.#tail.length === 0 && this.#headChars + sizeOf(step) <= MAX_CHARS / 2) {
      this.#head.push(step);
      this.#headChars += sizeOf(step);
      return;
    }
    this.#tail.push(step);
    this.#tailChars += sizeOf(step);
    while (this.#tailChars > MAX_CHARS / 2) {
      const oldest = this.#tail.shift();
      this.#tailChars -= oldest ? sizeOf(oldest) : 0;
      this.#dropped++;
    }
  }
}

/** A slice keeps its whole source string alive, so the clipped text is copied. */
export function shortened(text: string, maxChars: number): string {
  return text.length <= maxChars ? text : Buffer.from(clip(text, maxChars)).toString();
}

function sizeOf(step: TraceStep): number {
  const chars =
    step.kind === "text" ? step.text.length : step.name.length + step.input.length + step.output.length;
  return chars + STEP_OVERHEAD;
}
