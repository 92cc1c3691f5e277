import { frontMatterOf } from "../files/front-matter.js";
import { fencedLines, localTarget } from "../files/markdown.js";
import { inCodeBlock } from "./mentions-in-code.js";
import {
  asPath,
  EXTENSION,
  inCommand,
  inExpression,
  inSpan,
  isLong,
  isPlaceholder,
  type Named,
} from "./names.js";
import { CODE_SPAN, type Stance } from "./stance.js";
import { Surroundings } from "./surroundings.js";

/** Something that a page says the repository has. */
export interface Mention extends Named {
  /** From 1. */
  readonly line: number;
  /** The line's text, and where in it the name or its code span stands. Null in a code block. */
  readonly prose: { readonly text: string; readonly start: number; readonly end: number } | null;
  /** The lines above and below, where the paragraph is wrapped. */
  readonly around?: readonly [string, string];
  /** What its surroundings allow. */
  readonly section?: Stance;
}

const MAX_LINE_CHARS = 2000;
const LINK =
  /(?<!\\)\]\((?:<([^<>]{1,300})>|((?:[^\s()]|\([^\s()]{0,80}\)){1,300}))(?: +["'][^)]{0,200})?\)|^ {0,3}\[[^\]^]{1,200}\]: +(\S+)$/g;
const OPENS_BLOCK = /^\s*($|[-*+] |\d+[.)] |[#|<]|\*\*|```|~~~)/;
const IMPORT = /(?<=^|\s)@((?:\\ |[^\s`])+)/g;

/** `text` has LF line ends. */
export function findMentions(text: string): Mention[] {
  const fenced = fencedLines(text);
  const lines = text.split("\n").map((line) => {
    const short = line.slice(0, MAX_LINE_CHARS);
    return /\P{ASCII}/u.test(short) ? short.replace(/\p{Cf}/gu, "").normalize("NFC") : short;
  });
  const mentions: Mention[] = [];
  const ownNames = new Set<string>();
  let isInComment = false;
  const surroundings = new Surroundings();
  const continues = (at: number): boolean =>
    !OPENS_BLOCK.test(lines[at] ?? "") && !/^\s*($|[#|]|```|~~~)/.test(lines[at - 1] ?? "");
  for (let at = frontMatterOf(text).split("\n").length - 1; at < lines.length; at++) {
    const language = fenced.get(at);
    if (language === undefined) {
      const line = lines[at] ?? "";
      surroundings.read(line);
      const around = [
        continues(at) ? `${lines[at - 1]?.trim()} ` : "",
        continues(at + 1) ? ` ${lines[at + 1]?.trim()}` : "",
      ] as const;
      const prose: string = `${isInComment ? "<!--" : ""}${line}`;
      const plain = blank(prose, CODE_SPAN);
      isInComment = plain.lastIndexOf("<!--") > plain.lastIndexOf("-->");
      for (const mention of inProse(plain.includes("<!--") ? blank(prose, /<!--.*?(-->|$)/g) : prose, at + 1))
        mentions.push({ ...mention, around, section: surroundings.stanceAt(mention.prose?.start) });
      continue;
    }
    const first = at + 1;
    do at++;
    while (fenced.has(at + 1) && !/^[\s>]*(```+|~~~+)\s*$/.test(lines[at] ?? ""));
    const block = inCodeBlock(lines.slice(first, at + 1), language.replace(/[^\w+#-].*/, ""));
    for (const name of block.defined) ownNames.add(name);
    for (const [offset, named] of block.named)
      mentions.push({ ...named, line: first + offset + 1, prose: null, section: surroundings.stanceAt() });
  }
  return mentions
    .filter((mention) => !isPlaceholder(mention))
    .map((mention) =>
      ownNames.has(mention.name) ? { ...mention, isSure: false, owner: undefined } : mention,
    );
}

function blank(line: string, pattern: RegExp): string {
  return line.replace(pattern, (match) => " ".repeat(match.length));
}

function inProse(text: string, line: number): Mention[] {
  if (!/[`/(@_]|[a-z][A-Z]|\*\*|\w\.\w|npm run|\]:/.test(text)) return [];
  const each = (within: string, pattern: RegExp, read: (match: RegExpExecArray) => Named[]): Mention[] =>
    [...within.matchAll(pattern)].flatMap((match) => {
      const prose = { text, start: match.index, end: match.index + match[0].length };
      return read(match).map((named) => ({ ...named, line, prose }));
    });
  const plain = blank(text, CODE_SPAN);
  // Where a script has no spaces, its letters end a name, as any foreign punctuation does. Inside a path they do not.
  const bare = blank(plain, LINK).replace(
    /[^\p{ASCII}\p{L}\p{M}…]|[^\p{ASCII}\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}…]+/gu,
    (run, at: number) =>
      /\p{L}/u.test(run) && (text[at - 1] === "/" || text[at + run.length] === "/")
        ? run
        : " ".repeat(run.length),
  );
  // The words of a link to the web are about what lies there.
  const own = text.includes("](http") ? blank(text, /\[[^[\]]{1,300}\]\(http/g) : text;
  return [
    ...each(plain, LINK, ([, angled, usual, defined]) => inLink(angled ?? usual ?? defined ?? "")),
    ...each(plain, IMPORT, ([, path = ""]) => inImport(path)),
    ...each(own, CODE_SPAN, ([, , code = ""]) => inSpan(code.trim())),
    ...each(bare, /(?<=^|[\s"*(])[\p{L}\p{M}\w./-]+(\(\))?(?=$|[\s,;:)"*])/gu, ([word]) =>
      inWord(word.replace(/\.$/, "")),
    ),
    ...each(bare, /\*\*(\w+)\*\*/g, ([, word = ""]) => inExpression(word)),
    ...each(bare, /\bnpm run [\w:-]+/g, ([run]) => inCommand(run.replace(/:$/, ""))),
  ];
}

function inWord(word: string): Named[] {
  if (word.endsWith("()")) return inSpan(word);
  if (/^\w+$/.test(word)) return isLong(word) ? inExpression(word) : [];
  const isWhole = word.includes("/") && EXTENSION.test(word) && !EXTENSION.test(word.split("/")[0] ?? "");
  if (isWhole) return inSpan(word);
  const mayBePath = word.includes("/") ? word.endsWith("/") : EXTENSION.test(word);
  return mayBePath ? asPath(word).map((named) => ({ ...named, isSure: false })) : [];
}

/** Cursor writes `mdc:` before a path from the root. */
function inLink(href: string): Named[] {
  const name = localTarget(href.replace(/^mdc:/, ""))?.replace(/:\d+(-\d+)?$/, "");
  if (!name || (name.startsWith("/") && !EXTENSION.test(name))) return [];
  return [{ kind: "link", name, isSure: /\.\w+$|\/$/.test(name) }];
}

function inImport(written: string): Named[] {
  const name = written.replaceAll("\\ ", " ").replace(/#.*|[.,;:!?)]{1,3}$|(?<=\.md)\P{ASCII}.*/u, "");
  return EXTENSION.test(name) && !name.startsWith("/") ? [{ kind: "import", name, isSure: true }] : [];
}
