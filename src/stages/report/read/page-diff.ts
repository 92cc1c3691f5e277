import { structuredPatch } from "diff";
import type { EditRow } from "../../../model/rows.js";

/** The hunks of a unified diff from the page before to the page after. */
export function diffOf({ before, content }: EditRow): string {
  const lines = (text: string | null): string => (text ?? "").replaceAll("\r\n", "\n");
  return structuredPatch("", "", lines(before), lines(content))
    .hunks.flatMap((hunk) => [
      `@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`,
      ...hunk.lines,
    ])
    .join("\n");
}
