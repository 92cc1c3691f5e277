/**
 * The page's script. All markup is made and escaped before it gets here: this only finds the view that
 * the address names (`#edit-3`, `#round-7`, `#round-7/attempt-31`, `#round-7/edit-3`) and shows it.
 */
export const SCRIPT = String.raw`
"use strict";
const [overview, detail, view, live] = ["overview", "detail", "view", "live"].map((id) => document.getElementById(id));
const parsed = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
const MISSING = live
  ? "This could not be loaded. Is nightschool serve still running?"
  : "This was left out to keep the file small. Run nightschool serve to see it.";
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

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function splitBy(edit) {
  const all = view.querySelector(".attempts");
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

async function route() {
  const address = location.hash;
  const [, name, kind, id] = /^#((?:edit|round)-\d+)(?:\/(edit|attempt)-(\d+))?$/.exec(address) ?? [];
  const markup = name && (await load(name).catch(() => null));
  if (address !== location.hash) return;
  if (name && !overview.hidden) left = { top: scrollY, focus: document.activeElement };
  overview.hidden = Boolean(name);
  detail.hidden = !name;
  if (!name) {
    left?.focus?.focus({ preventScroll: true });
    if (left) scrollTo(0, left.top);
    left = null;
    return;
  }
  if (markup) view.innerHTML = markup;
  else view.replaceChildren(element("h1", "Not here"), element("p", MISSING));
  const attempt = view.querySelector(kind === "attempt" ? "#attempt-" + id : ".attempt");
  if (kind === "edit" && attempt) splitBy(id);
  else if (attempt) attempt.open = true;
  scrollTo(0, 0);
  const heading = Object.assign(view.querySelector("h1"), { tabIndex: -1 });
  ((kind === "attempt" && attempt?.querySelector("summary")) || heading).focus();
}

function replaceOverview(markup) {
  const controls = () => [...overview.querySelectorAll("a[href], summary, button")];
  const sameAs = (old) => controls().find((control) => control.outerHTML === old?.outerHTML);
  const focused = overview.contains(document.activeElement) ? document.activeElement : null;
  const unfolded = [...overview.querySelectorAll("details[open]")].map(({ id }) => id);
  overview.innerHTML = markup;
  for (const id of unfolded) document.getElementById(id)?.setAttribute("open", "");
  if (focused) sameAs(focused)?.focus({ preventScroll: true });
  if (left) left.focus = sameAs(left.focus);
}

async function follow(seen) {
  try {
    if (!document.hidden) {
      const news = await (await fetch("news?seen=" + seen)).json();
      live.innerHTML = news.panel;
      if (news.overview) replaceOverview(news.overview);
      document.title = news.title ?? document.title;
      seen = news.stamp;
    }
  } catch {
    live.replaceChildren(element("p", "No answer from nightschool serve. This is the last state that it sent."));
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
