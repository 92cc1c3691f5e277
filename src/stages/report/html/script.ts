import { MORPH } from "./morph.js";

/**
 * The page's script. All markup is made and escaped before it gets here: this only finds the view that
 * the address names (`#edit-3`, `#round-7`, `#round-7/attempt-31`, `#round-7/edit-3`) and shows it.
 */
export const SCRIPT = String.raw`
"use strict";
${MORPH}
const [overview, detail, view, live] = ["overview", "detail", "view", "live"].map((id) => document.getElementById(id));
const parsed = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
const MISSING = live
  ? "This could not be loaded. Is the server still running?"
  : "This was left out to keep the file small. The note at the end of the page says how to see it.";
let left = null;

async function load(name) {
  if (live) {
    const response = await fetch("view/" + name);
    return response.ok ? response.text() : null;
  }
  await parsed;
  const packed = document.getElementById("packed-" + name);
  if (!packed) return null;
  const bytes = Uint8Array.from(atob(packed.textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

function parse(markup) {
  return Object.assign(document.createElement("template"), { innerHTML: markup }).content;
}

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function splitBy(root, edit) {
  const all = root.querySelector(".attempts");
  const attempts = [...all.querySelectorAll(".attempt")];
  all.replaceWith(...[true, false].map((has) => {
    const side = attempts.filter((attempt) => attempt.dataset.edits.split(" ").includes(edit) === has);
    const column = element("section", "");
    const link = Object.assign(element("a", "edit " + edit), { href: "#edit-" + edit });
    column.append(element("h2", has ? "With " : "Without "), ...(side.length ? side : [element("p", "No attempt.")]));
    column.firstChild.append(link);
    if (side[0]) side[0].open = true;
    return column;
  }));
}

// The view that the address names, or null for the overview.
async function build(address) {
  const [, name, kind, id] = /^#((?:edit|round)-\d+)(?:\/(edit|attempt)-(\d+))?$/.exec(address) ?? [];
  if (!name) return null;
  const markup = await load(name).catch(() => null);
  const root = parse(markup ?? "");
  if (!markup) root.append(element("h1", "Not here"), element("p", MISSING));
  const attempt = root.querySelector(kind === "attempt" ? "#attempt-" + id : ".attempt");
  if (kind === "edit" && attempt) splitBy(root, id);
  else if (attempt) attempt.open = true;
  const heading = Object.assign(root.querySelector("h1"), { tabIndex: -1 });
  return { root, found: Boolean(markup), start: (kind === "attempt" && attempt?.querySelector("summary")) || heading };
}

async function route() {
  const address = location.hash;
  const next = await build(address);
  if (address !== location.hash) return;
  if (next && !overview.hidden) left = { restore: notePlace(overview), focus: document.activeElement };
  overview.hidden = Boolean(next);
  detail.hidden = !next;
  if (next) {
    view.replaceChildren(next.root);
    scrollTo(0, 0);
    next.start.focus();
  } else {
    left?.focus?.focus({ preventScroll: true });
    left?.restore();
    left = null;
  }
}

async function follow(seen) {
  try {
    if (!document.hidden) {
      const news = await (await fetch("news?seen=" + seen)).json();
      const address = location.hash;
      const open = news.overview && (await build(address));
      const restore = notePlace(detail.hidden ? overview : view);
      morph(live, parse(news.panel));
      if (news.overview) morph(overview, parse(news.overview));
      if (open?.found && address === location.hash && !detail.hidden) morph(view, open.root);
      restore();
      document.title = news.title ?? document.title;
      seen = news.stamp;
    }
  } catch {
    live.firstElementChild.textContent = "No answer from the server. This is the last state that it sent.";
  }
  setTimeout(follow, 2000, seen);
}

history.scrollRestoration = "manual";
addEventListener("hashchange", route);
addEventListener("keydown", ({ key }) => {
  if (key === "Escape" && !detail.hidden) location.hash = "top";
});
addEventListener("click", async ({ target }) => {
  if (!target.matches?.(".command button")) return;
  const command = target.previousElementSibling;
  getSelection().selectAllChildren(command);
  try {
    await navigator.clipboard.writeText(command.textContent);
    target.textContent = "Copied";
  } catch {
    target.textContent = "Selected";
  }
});
route();
if (live) setTimeout(follow, 2000, live.firstElementChild.dataset.stamp);
`;
