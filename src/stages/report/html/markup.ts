import { html as escaping, raw } from "hono/html";
import type { HtmlEscapedString } from "hono/utils/html";
import { clip, printable } from "../../../support/text.js";
import type { Phrase } from "../words/phrase.js";

export type Html = HtmlEscapedString;
type Part = Html | string | number | false | null | undefined | readonly Part[];

/** Markup in which every plain string is escaped, and loses the characters that could hide or reorder text. */
export function html(strings: TemplateStringsArray, ...parts: Part[]): Html {
  const clean = (part: Part): unknown =>
    typeof part === "string" ? printable(part) : Array.isArray(part) ? part.map(clean) : part;
  // It returns a promise only when given one.
  return escaping(strings, ...parts.map(clean)) as Html;
}

export function words(phrase: Phrase): Html {
  return html`${phrase.map((span) => {
    if (typeof span === "string") return span;
    return "code" in span ? html`<code>${span.code}</code>` : html`<strong>${span.strong}</strong>`;
  })}`;
}

export function list(items: readonly Part[]): Html | null {
  return items.length > 0 ? html`<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>` : null;
}

export function section(id: string, title: string, body: Part): Html {
  return html`<section id="${id}"><h2>${title}</h2>${body}</section>`;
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

/** A file's header, a hunk's header, or a run of added or removed lines. */
const DIFF_RUN =
  /^(?:diff --git .*\n(?:(?:index|new file|deleted file|---|\+\+\+) .*\n)*|@@ .*\n?|(?:\+.*\n?)+|(?:-.*\n?)+)/gm;
const DIFF_CLASS: Readonly<Record<string, string>> = { "+": "add", "-": "del", "@": "hunk", d: "file" };

export function diffBlock(diff: string, maxChars: number): Html {
  const coloured = String(html`${clip(diff, maxChars)}`).replace(
    DIFF_RUN,
    (run) => `<span class="${DIFF_CLASS[run.charAt(0)]}">${run}</span>`,
  );
  return html`<pre class="diff" tabindex="0">${raw(coloured)}</pre>`;
}
