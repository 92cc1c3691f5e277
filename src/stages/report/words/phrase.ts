import { oneLine } from "../../../support/text.js";

export type Span = string | { readonly code: string } | { readonly strong: string };

/** Words that each format renders in its own way. No part of them is ever read as markup. */
export type Phrase = readonly Span[];

export function plain(phrase: Phrase): string {
  return phrase
    .map((span) => (typeof span === "string" ? span : "code" in span ? span.code : span.strong))
    .join("");
}

/** Stored text as one sentence of a report. */
export function sentence(text: string, maxChars = 400): string {
  const line = oneLine(text, maxChars);
  return line === "" || /[.!?…]$/.test(line) ? line : `${line}.`;
}

/** The first few, and how many more there are. */
export function someOf(names: readonly string[], most: number): string {
  const rest = names.length - most;
  return names.slice(0, most).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}
