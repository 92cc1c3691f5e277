import stringWidth from "string-width";
import wrapAnsi from "wrap-ansi";
import { printable } from "../../../support/text.js";

/** One printable line of at most so many cells. A wide character takes two. */
export function cutToWidth(text: string, columns: number): string {
  const line = printable(text).replace(/[\n\t]/g, " ");
  if (stringWidth(line) <= columns) return line;
  let kept = "";
  let used = 0;
  for (const { segment } of new Intl.Segmenter().segment(line.slice(0, 4 * columns))) {
    used += stringWidth(segment);
    if (used >= columns) break;
    kept += segment;
  }
  return `${kept}…`;
}

export function wrap(text: string, columns: number): string[] {
  return printable(text)
    .replaceAll("\t", "    ")
    .split("\n")
    .flatMap((line) =>
      stringWidth(line) <= columns ? line : wrapAnsi(line, columns, { hard: true, trim: false }).split("\n"),
    );
}
