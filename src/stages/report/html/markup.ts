import { html as escaping, raw } from "hono/html";
import type { HtmlEscapedString } from "hono/utils/html";
import { clip, printable } from "../../../support/text.js";
import { linesOfDiff } from "../read/page-diff.js";
import { type Phrase, type Span, spansOf } from "../words/phrase.js";

export type Html = HtmlEscapedString;
type Part = Html | string | number | false | null | undefined | readonly Part[];

/** Markup in which every plain string is escaped, and loses the characters that could hide or reorder text. */
export function html(strings: TemplateStringsArray, ...parts: Part[]): Html {
  const clean = (part: Part): unknown =>
    typeof part === "string" ? printable(part) : Array.isArray(part) ? part.map(clean) : part;
  // It returns a promise only when given one.
  return escaping(strings, ...parts.map(clean)) as Html;
}

/** Stored text, with what its author put in backticks shown as code. */
function prose(text: string): Html {
  const parts = text.split(/(?<!`)`([^`\n]+)`(?!`)/);
  return html`${parts.map((part, at) => (at % 2 === 0 ? part : html`<code>${part}</code>`))}`;
}

function span(part: Span): Html {
  if (typeof part === "string") return prose(part);
  if ("href" in part) return html`<a href="${part.href}">${"link" in part ? words(part.link) : part.see}</a>`;
  return "code" in part ? html`<code>${part.code}</code>` : html`<strong>${prose(part.strong)}</strong>`;
}

export function words(phrase: Phrase): Html {
  return html`${spansOf(phrase).map(span)}`;
}

export function list(items: readonly Part[]): Html | null {
  return items.length > 0 ? html`<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>` : null;
}

/** A header that ends in a colon is of a column of figures. */
export function table(label: string, headers: readonly string[], rows: readonly (readonly Part[])[]): Html {
  const align = headers.map((header) => header.endsWith(":") && raw(' class="n"'));
  const head = headers.map((header, column) => html`<th${align[column]}>${header.replace(/:$/, "")}</th>`);
  const body = rows.map(
    (row) => html`<tr>${row.map((cell, column) => html`<td${align[column]}>${cell}</td>`)}</tr>`,
  );
  return html`<div class="table" role="region" aria-label="${label}" tabindex="0"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

export function textBlock(text: string, maxChars: number): Html {
  return html`<pre tabindex="0"><span>${clip(text, maxChars)}</span></pre>`;
}

/** Each run of lines of one kind is one element, so that a long diff stays light. */
export function diffBlock(diff: string, maxChars: number): Html {
  const runs: { kind: string; text: string }[] = [];
  for (const line of linesOfDiff(clip(diff, maxChars))) {
    const last = runs.at(-1);
    if (last?.kind === line.kind) last.text += line.text;
    else runs.push(line);
  }
  return html`<pre class="diff" tabindex="0">${runs.map(({ kind, text }) => html`<span class="${kind}">${text}</span>`)}</pre>`;
}
