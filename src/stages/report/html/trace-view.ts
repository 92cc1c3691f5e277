import { existsSync, readFileSync } from "node:fs";
import type { Store } from "../../../store/store.js";
import { traceParts } from "../../../store/traces.js";
import { type Html, html, textBlock } from "./markup.js";

/** The least that is shown of one stretch of a trace, however many it has. */
const FEWEST_CHARS = 2000;

/** Each long input or output is folded under its one-line summary. They share `maxChars`, and so does the rest. */
export function traceBlock(store: Store, key: string, maxChars: number): Html {
  const stretches: { text: string; blob?: string }[] = [];
  for (const part of traceParts(store, key)) {
    const last = stretches.at(-1);
    if (last && !last.blob && !part.blob) last.text += part.text;
    else stretches.push({ ...part });
  }
  const share = Math.max(FEWEST_CHARS, Math.floor((2 * maxChars) / stretches.length));
  return html`<div class="trace">${stretches.map(({ text, blob }) => {
    if (!blob) return textBlock(text, share);
    const path = store.blobs.path(blob);
    const whole = existsSync(path) ? readFileSync(path, "utf8") : "This is no longer stored.";
    return html`<details><summary>${text}</summary>${textBlock(whole, share)}</details>`;
  })}</div>`;
}
