import MarkdownIt, { type Token } from "markdown-it";
import { frontMatterOf } from "./front-matter.js";

const parser = new MarkdownIt({ html: true });
/** With HTML on, a fence right below a tag such as `<details>` would not be seen as one. */
const fenceParser = new MarkdownIt({ html: false });

const IMPORT = /(?:^|\s)@((?:\\ |\S)+)/g;
/** Scripts without spaces run on into a path, so each is also tried without them. */
const BARE_PATHS = [String.raw`\p{L}\p{M}\p{N}_./\\-`, String.raw`\w./\\-`].map(
  (chars) =>
    new RegExp(
      String.raw`(?<![@${chars}]|\]\()[${chars}]{1,300}\.(?:mdx?|mdc|markdown|rst|adoc)(?!\w)`,
      "giu",
    ),
);

/** Of each kind, for one page. That is over three times as many as there may be pages. */
export const MOST_TARGETS = 1000;

/** Where a page leads. */
export interface Outline {
  /** Targets of inline and reference-style links, decoded, without anchors and web addresses. */
  readonly links: string[];
  /** Targets of `@path` imports. Agents ignore those inside code. */
  readonly imports: string[];
  /** Pages that are named by a bare path, in prose or in backticks. */
  readonly paths: string[];
}

export function outline(text: string): Outline {
  const tokens = parser.parse(text, {}).flatMap((block): Token[] => block.children ?? []);
  const links = tokens
    .filter((token) => token.type === "link_open")
    .flatMap((token) => localTarget(String(token.attrGet("href"))) ?? []);
  const imports = tokens
    .filter((token) => token.type === "text")
    .flatMap((token) => [...token.content.matchAll(IMPORT)])
    .map(([, path = ""]) =>
      path.replaceAll("\\ ", " ").replace(/#.*|[.,;:!?)]{1,3}$|(?<=\.md)\P{ASCII}.*/u, ""),
    );
  const paths = tokens.flatMap(({ type, content }, at) => {
    if ((type !== "text" && type !== "code_inline") || tokens[at - 1]?.type === "link_open") return [];
    const whole = type === "code_inline" && /^[^@].*\.md$/.test(content) ? [content] : [];
    const local = content.replace(/:\/\/\S+/g, " ");
    return [...whole, ...BARE_PATHS.flatMap((pattern) => local.match(pattern) ?? [])];
  });
  const first = (targets: readonly string[]): string[] => [...new Set(targets)].slice(0, MOST_TARGETS);
  return {
    links: first(links),
    imports: first(imports),
    paths: first(paths.map((path) => path.replaceAll("\\", "/"))),
  };
}

/** The imports that every agent loads: a relative path with space on both sides. One with a comma after it is not found. */
export function sureImports(text: string): string[] {
  const written = new Set([...text.matchAll(IMPORT)].map(([, path = ""]) => path.replaceAll("\\ ", " ")));
  return written.size === 0
    ? []
    : outline(text).imports.filter((path) => written.has(path) && !/^[/~]/.test(path));
}

/** The path that a link leads to, or null for a web address or an anchor. */
export function localTarget(href: string): string | null {
  if (/^([a-z][a-z\d+.-]*:|\/\/|#|$)/i.test(href)) return null;
  const path = href.replace(/[#?].*/s, "");
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** The lines inside code fences, the fences included, by number from 0, with the fence's language. */
export function fencedLines(text: string): Map<number, string> {
  const lines = new Map<number, string>();
  if (!/```|~~~/.test(text)) return lines;
  // A comment ends a list above it. With HTML off, a heading has to do that in its place.
  const tokens = fenceParser.parse(text.replace(/^( {0,3})<!--/gm, "$1# "), {});
  for (const { type, map, info } of tokens) {
    if (type !== "fence" || map === null) continue;
    for (let line = map[0]; line < map[1]; line++) lines.set(line, info.trim().toLowerCase());
  }
  return lines;
}

export interface Heading {
  /** Its first line and the one after its last, counted from 0. */
  readonly from: number;
  readonly to: number;
  readonly level: number;
  readonly title: string;
}

export function headingsOf(text: string): Heading[] {
  // The rule that closes front matter would make a heading of the line above it.
  const head = frontMatterOf(text);
  const tokens = parser.parse(head.replace(/[^\n]/g, "") + text.slice(head.length), {});
  return tokens.flatMap(({ type, tag, level, map }, at) =>
    type === "heading_open" && level === 0 && map !== null
      ? [{ from: map[0], to: map[1], level: Number(tag.slice(1)), title: tokens[at + 1]?.content ?? "" }]
      : [],
  );
}

/** Lines `from` up to `to`, counted from 0. */
export interface Passage {
  readonly from: number;
  to: number;
  /** The heading that it stands under. */
  readonly heading: string;
}

/** Each paragraph, table and outermost list item. Code goes with the passage before it. */
export function passagesOf(text: string): Passage[] {
  const passages: Passage[] = [];
  const tokens = parser.parse(text, {});
  let heading = "";
  for (const [at, { type, level, map }] of tokens.entries()) {
    if (map === null) continue;
    const [from, to] = map;
    const last = passages.at(-1);
    if (type === "heading_open") heading = tokens[at + 1]?.content ?? "";
    else if (
      type === "list_item_open"
        ? level === 1
        : level === 0 && /^(paragraph|table|blockquote)_open$/.test(type)
    )
      passages.push({ from, to, heading });
    else if (level === 0 && type === "fence") {
      if (last?.heading === heading) last.to = to;
      else passages.push({ from, to, heading });
    }
  }
  return passages;
}
