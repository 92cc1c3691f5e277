// What the headings, a list's opening line and a table's head say of the names below them.
import { CODE_SPAN, type Stance, stanceAfter, stanceOfColumn, stanceUnder } from "./stance.js";

const LIST_ITEM = /^\s*([-*+]|\d+[.)]) |^\s+\S/;

/** Is given a page's lines outside code blocks, in order. */
export class Surroundings {
  private headings: Stance[] = [];
  private opening: Stance = "claim";
  private columns: Stance[] = [];
  private line = "";

  read(line: string): void {
    const [, marks, title = ""] = /^(#{1,6}) (.*)/.exec(line) ?? [];
    if (marks !== undefined) {
      // A page's title says little of its parts.
      this.headings = this.headings.slice(0, marks.length);
      this.headings[marks.length] = marks === "#" ? "claim" : stanceUnder(title);
    }
    if (line.trim() !== "" && !LIST_ITEM.test(line)) this.opening = stanceAfter(line);
    if (!line.startsWith("|")) this.columns = [];
    else if (!this.line.startsWith("|")) this.columns = line.split("|").map(stanceOfColumn);
    this.line = line;
  }

  /** At this place in the last line, or in the code block that follows it. */
  stanceAt(start = 0): Stance {
    if (this.headings.includes("denied")) return "denied";
    const column = this.line.slice(0, start).replace(CODE_SPAN, "").split("|").length - 1;
    const opening = start === 0 || LIST_ITEM.test(this.line) ? this.opening : "claim";
    return (
      [this.columns[column], opening, this.headings.at(-1)].find((one) => one && one !== "claim") ?? "claim"
    );
  }
}
