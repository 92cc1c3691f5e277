import { createHash } from "node:crypto";
import { raw } from "hono/html";
import type { Store } from "../../../store/store.js";
import type { Night } from "../read/night.js";
import { title } from "../sections/opening.js";
import { overview } from "./blocks.js";
import { type Html, html } from "./markup.js";
import { packedViews, type Room } from "./pack.js";
import { SCRIPT } from "./script.js";
import { STYLE } from "./style.js";

/** Allows the page's own script and style by their hashes, and nothing else but a served page's own server. */
function policy(served: boolean): string {
  const hash = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  return `default-src 'none'; script-src ${hash(SCRIPT)}; style-src ${hash(STYLE)}; img-src data:; base-uri 'none'; form-action 'none'${served ? "; connect-src 'self'" : ""}`;
}

/** A page up to its packed views. One with a `live` panel asks its server for views and news. */
export function pageStart(name: string, body: Html, live: Html | null = null): string {
  return String(html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy(live !== null)}">
<meta name="viewport" content="width=device-width, initial-scale=1"><meta name="color-scheme" content="light dark">
<title>${name}</title><link rel="icon" href="data:,"><style>${raw(STYLE)}</style></head><body>
${live && html`<aside id="live" aria-label="The latest run">${live}</aside>`}
<main><div id="overview">${body}</div>
<div id="detail" hidden><nav><a href="#top">← The report</a></nav><div id="view"></div></div></main>
<script>${raw(SCRIPT)}</script>
`);
}

export const PAGE_END = "</body></html>\n";

/** In pieces, so that a night of any size is written in little memory. */
export function* htmlReport(store: Store, night: Night, room?: Room): Generator<string> {
  yield pageStart(title(night), overview(night));
  yield* packedViews(store, night, room);
  yield PAGE_END;
}
