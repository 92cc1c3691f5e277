import { oneLine } from "../../../support/text.js";

export type Span =
  | string
  | { readonly code: string }
  | { readonly strong: string }
  /** `href` is a view of the HTML report, such as `#round-3`. Other formats keep the words of `link`, and drop `see`. */
  | { readonly link: Phrase; readonly href: string }
  | { readonly see: string; readonly href: string };

/** Words that each format renders in its own way. No part of them is read as markup, but for `code` in backticks. */
export type Phrase = string | readonly Span[];

export const spansOf = (phrase: Phrase): readonly Span[] => (typeof phrase === "string" ? [phrase] : phrase);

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
