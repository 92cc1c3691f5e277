import { clip } from "../../support/text.js";
import { estimateTokens } from "./cost-meter.js";
import type { Message } from "./model.js";

const KEPT_CHARS = 400;

/**
 * Halves what follows the prompt by cutting the oldest tool traffic down to its ends. Every call keeps its
 * result, as both APIs demand. Undefined when nothing is left to cut.
 */
export function shorten(messages: readonly Message[]): Message[] | undefined {
  const goal = estimateTokens(messages.slice(1)) / 2;
  let freed = 0;
  const shortened = messages.map((message) => {
    // Reasoning is signed over all that came before it, so none of it survives a change of the history.
    const plain = message.role === "assistant" ? { ...message, native: undefined } : message;
    if (freed >= goal) return plain;
    const short = cut(plain);
    freed += estimateTokens(plain) - estimateTokens(short);
    return short;
  });
  return JSON.stringify(shortened).length < JSON.stringify(messages).length ? shortened : undefined;
}

function cut(message: Message): Message {
  if (message.role === "user") {
    const results = message.results.map((result) => ({ ...result, output: clip(result.output, KEPT_CHARS) }));
    return { ...message, results };
  }
  const calls = message.calls.map((call) =>
    call.input.length > 3 * KEPT_CHARS
      ? { ...call, input: JSON.stringify({ shortened: clip(call.input, KEPT_CHARS) }) }
      : call,
  );
  return { ...message, text: clip(message.text, KEPT_CHARS), calls };
}
