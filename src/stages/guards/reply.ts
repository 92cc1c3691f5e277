// What an author is shown of the pages, and how its reply becomes a whole page.
import { ownText } from "../../agent-docs/editing/entry-files.js";
import { withAppended, withReplaced, withSection } from "../../agent-docs/editing/passages.js";
import { withLf } from "../../agent-docs/files/encoding.js";
import { type Page, pageText } from "../../agent-docs/files/pages.js";
import type { Lesson } from "../../model/lesson.js";
import { fitAll } from "../../support/fit.js";
import { fingerprint } from "../../support/hash.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { normalizeProposal } from "./check.js";

const markOf = (text: string): string => fingerprint(ownText(text, true));

/** The pages for a prompt, and a fingerprint of each that it holds in full. */
export function showPages(pages: readonly Page[], maxChars: number): { text: string; seen: string[] } {
  const whole = pages.map(({ text }) => text.trimEnd());
  const fitted = fitAll(whole, maxChars);
  const isWhole = (at: number): boolean => fitted[at] === whole[at];
  const tagged = pages.map(
    ({ path }, at) =>
      `<page path=${JSON.stringify(path)}${isWhole(at) ? "" : ' shown="in part"'}>\n${fitted[at]}\n</page>`,
  );
  return { text: tagged.join("\n"), seen: whole.filter((_, at) => isWhole(at)).map(markOf) };
}

export interface Reading {
  /** What `showPages` gave. Undefined for an author that is no model. */
  readonly seen?: readonly string[];
  /** For a revision: the docs with the version that its author read. */
  readonly revised?: DocSet;
  readonly isAlwaysLoaded?: boolean;
}

/** The lesson with the whole new page as its content, and why it cannot be laid over the page, if so. */
export function wholeProposal<T extends Lesson>(
  { append, under, replace, ...offer }: T,
  docs: DocSet,
  { seen, revised, isAlwaysLoaded }: Reading = {},
): Omit<T, "append" | "under" | "replace"> & { readonly misfit?: string } {
  const { path, content } = normalizeProposal(offer);
  const [page, read] = [pageText(docs, path), pageText(revised ?? docs, path)];
  const giving = (text: string | null, misfit?: string) => ({
    ...offer,
    ...normalizeProposal({ ...offer, content: text }),
    ...(misfit && { misfit }),
  });
  if (replace?.trim()) {
    const text = withReplaced(read ?? "", withLf(replace), content ?? "");
    if (text !== null) return giving(text);
    const misfit = `${path} does not hold the passage in "replace" exactly once. Copy it from the file to the letter, with enough around it to tell it from others.`;
    return giving(withAppended(page ?? "", content ?? ""), misfit);
  }
  if (content?.trim()) {
    if (isAlwaysLoaded) return giving(withSection(page ?? "", content));
    if (append) return giving(withAppended(page ?? "", content, under ?? ""));
  }
  const isUnseen =
    seen !== undefined && read !== null && ownText(read, true) !== "" && !seen.includes(markOf(read));
  const misfit = `You were not shown all of ${path} as it is now, so you cannot replace or delete it whole. Use "replace" for a passage, or "append".`;
  return giving(content, isUnseen ? misfit : undefined);
}
