import type { Edit } from "../../model/edit.js";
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
