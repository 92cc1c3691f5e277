import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import type { EditRow } from "../../../model/rows.js";

/** What `apply` would do with one edit now. An empty diff means that the docs already have it. */
export type Preview = { readonly diff: string } | { readonly refusal: string };

export type Previews = ReadonlyMap<number, Preview>;

/** The diff that `apply` would write. Where it would write none, the page before and after, as stored. */
export function diffOf({ id, path, before, content }: EditRow, previews?: Previews): string {
  const preview = previews?.get(id);
  if (preview && "diff" in preview && preview.diff !== "") return preview.diff;
  const lines = (text: string | null): string => (text ?? "").replaceAll("\r\n", "\n");
  const [from, to] = [
    before === null ? "/dev/null" : `a/${path}`,
    content === null ? "/dev/null" : `b/${path}`,
  ];
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
  return createTwoFilesPatch(from, to, lines(before), lines(content), undefined, undefined, options);
}

export type LineKind = "file" | "hunk" | "add" | "del" | "same";

const KINDS: Readonly<Record<string, LineKind>> = {
  "+": "add",
  "-": "del",
  "@": "hunk",
  " ": "same",
  "\\": "same",
};

/** A removed line may itself start with "--", so a file's header is known by the lines after it. */
export function linesOfDiff(diff: string): { text: string; kind: LineKind }[] {
  const lines = diff.split(/(?<=\n)/);
  const isHeader = (at: number): boolean =>
    ["--- ", "+++ ", "@@ "].every((start, offset) => lines[at + offset]?.startsWith(start));
  return lines.map((text, at) => ({
    text,
    kind:
      isHeader(at) || isHeader(at - 1) || /^[a-z]/.test(text) ? "file" : (KINDS[text.charAt(0)] ?? "same"),
  }));
}
