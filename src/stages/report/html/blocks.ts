import type { Night } from "../read/night.js";
import { contentOf } from "../sections/all.js";
import type { Block } from "../sections/section.js";
import { diffBlock, type Html, html, list, table, words } from "./markup.js";

const LONGEST_DIFF = 200_000;

function renderOne(block: Block): Html | null {
  if ("heading" in block) return html`<h${block.level}>${words(block.heading)}</h${block.level}>`;
  if ("label" in block) return html`<h2 class="label">${block.label}</h2>`;
  if ("text" in block)
    return html`<p class="${block.tone && `notice ${block.tone}`}">${words(block.text)}</p>`;
  if ("list" in block) return list(block.list.map(words));
  if ("table" in block)
    return table(
      block.table,
      block.headers,
      block.rows.map((row) => row.map(words)),
    );
  if ("diff" in block) return diffBlock(block.diff, LONGEST_DIFF);
  if ("command" in block)
    return html`<div class="command"><code>${block.command}</code><button type="button">Copy</button></div>`;
  return "figure" in block
    ? block.figure()
    : html`<article class="card" id="${block.id}">${render(block.card)}</article>`;
}

export function render(content: readonly Block[]): Html {
  return html`${content.map(renderOne)}`;
}

export function overview(night: Night): Html {
  return render(contentOf(night));
}
