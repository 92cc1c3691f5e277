/** How many lines a unified diff adds or removes. */
export function changedLines(diff: string): number {
  let lines = 0;
  let inHunk = false;
  for (const line of diff.split("\n")) {
    if (line.startsWith("@@")) inHunk = true;
    else if (line.startsWith("diff --git ") || line.startsWith("Index: ")) inHunk = false;
    else if (inHunk && (line.startsWith("+") || line.startsWith("-"))) lines++;
  }
  return lines;
}
