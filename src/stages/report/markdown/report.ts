import { count } from "../../../support/text.js";
import type { Night } from "../read/night.js";
import { contentOf } from "../sections/all.js";
import type { Block } from "../sections/section.js";
import { codeBlock, heading, list, paragraph, table } from "./syntax.js";

/** Lines of diff in one document, shared among its edits. */
const DIFF_LINES = 400;
const FEWEST_DIFF_LINES = 30;
const MOST_ITEMS = 25;
const MOST_ROWS = 60;

export function markdownReport(night: Night): string {
  return markdownOf(contentOf(night));
}

/** What is too long is cut. `restIn` starts the sentence that says where the rest is. */
export function markdownOf(content: readonly Block[], restIn = "The HTML report has"): string {
  const flat = content.flatMap((block) => ("card" in block ? block.card : [block]));
  const mostLines = Math.max(
    FEWEST_DIFF_LINES,
    Math.floor(DIFF_LINES / flat.filter((block) => "diff" in block).length),
  );
  const cut = <T>(
    all: readonly T[],
    most: number,
    noun: string,
    render: (shown: T[]) => string,
  ): string[] => [
    render(all.slice(0, most)),
    ...(all.length > most ? [`${restIn} ${count(all.length - most, `more ${noun}`)}.`] : []),
  ];
  const render = (block: Block): string | string[] => {
    if ("heading" in block) return heading(block.level, block.heading);
    if ("label" in block) return paragraph([{ strong: block.label }]);
    if ("text" in block) return `${block.tone ? "> " : ""}${paragraph(block.text)}`;
    if ("list" in block) return cut(block.list, MOST_ITEMS, "item", list);
    if ("table" in block) return cut(block.rows, MOST_ROWS, "row", (rows) => table(block.headers, rows));
    if ("command" in block) return codeBlock(block.command, "sh");
    if (!("diff" in block)) return [];
    const lines = block.diff.replace(/\n$/, "").split("\n");
    return cut(lines, mostLines, "line", (shown) => codeBlock(shown.join("\n"), "diff"));
  };
  return `${flat.flatMap(render).join("\n\n")}\n`;
}
