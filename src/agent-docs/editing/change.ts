import type { Edit } from "../../model/edit.js";
import { count } from "../../support/text.js";
import { withLf } from "../files/encoding.js";
import { tokensOf } from "../text/words.js";
import { withoutIndex } from "./index-block.js";

type Change = Pick<Edit, "before" | "content">;

/** `shorten` only takes words away: those that are left stand in their old order. */
export function kindOfChange({ before, content }: Change): "add" | "rewrite" | "shorten" | "delete" {
  if (content === null) return "delete";
  if (before === null) return "add";
  const [old, left] = [tokensOf(bodyOf(before)), tokensOf(bodyOf(content))];
  let matched = 0;
  for (const word of old) if (word === left[matched]) matched++;
  return matched === left.length && left.length < old.length ? "shorten" : "rewrite";
}

/** The lines that are new, in order. Moved and re-indented lines are not. */
export function addedText({ before, content }: Change): string {
  const old = linesOf(before);
  return bodyOf(content)
    .split("\n")
    .filter((line) => !old.has(line.trim()))
    .join("\n");
}

export function removedText({ before, content }: Change): string {
  return addedText({ before: content, content: before });
}

/** Such as "adds 3 lines and deletes 191", so that no deletion passes for an addition. */
export function describeChange(change: Change): string {
  const filled = (text: string): number => text.split("\n").filter((line) => line.trim() !== "").length;
  const [added, deleted] = [filled(addedText(change)), filled(removedText(change))];
  if (change.content === null) return `deletes the page (${count(deleted, "line")})`;
  if (deleted === 0) return added === 0 ? "moves or re-indents lines" : `adds ${count(added, "line")}`;
  return added === 0
    ? `deletes ${count(deleted, "line")}`
    : `adds ${count(added, "line")} and deletes ${deleted}`;
}

export function linesOf(text: string | null): Set<string> {
  return new Set(
    bodyOf(text)
      .split("\n")
      .map((line) => line.trim())
      .filter((line) => line !== ""),
  );
}

/** Without the index block, which no edit can change. */
function bodyOf(text: string | null): string {
  return withoutIndex(withLf(text ?? ""));
}
