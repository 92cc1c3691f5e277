import type { Finding } from "../../model/finding.js";
import { fencedLines } from "../files/markdown.js";

const MARK = /<!--\s{0,4}nightschool:ignore(-file)?((?:\s[^<>]{0,500}?)?)-->/g;

/**
 * Tells whether a comment in the page silences a finding. A bare one covers its line or, alone on a line,
 * the next line or code block. One with names covers those in the whole page.
 */
export function silencedIn(text: string): (finding: Pick<Finding, "line" | "name">) => boolean {
  if (!text.includes("nightschool:ignore")) return () => false;
  const [lines, fenced] = [text.split("\n"), fencedLines(text)];
  const [silent, names] = [new Set<number>(), new Set<string>()];
  for (const [at, line] of lines.entries()) {
    for (const { 0: mark, 1: wholeFile, 2: listed = "", index } of line.matchAll(MARK)) {
      // A page that explains the comment does not use it.
      if (fenced.has(at) || line[index - 1] === "`") continue;
      if (wholeFile) return () => true;
      for (const name of listed.match(/[^\s,`]+/g) ?? []) names.add(name);
      if (listed.trim() !== "") continue;
      silent.add(at);
      if (line.trim() !== mark) continue;
      let next = at + 1;
      while (lines[next]?.trim() === "") next++;
      do silent.add(next++);
      while (fenced.has(next - 1) && fenced.has(next));
    }
  }
  return ({ line, name }) => silent.has(line - 1) || names.has(name);
}
