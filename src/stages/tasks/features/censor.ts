// Today's agent docs go into every workspace, and they were written with the carved feature in place.
import { applyPatch, structuredPatch } from "diff";
import type { DocFile, DocSet } from "../../../workspace/doc-set.js";

/** An agent doc with the feature, and as the carve left it. Both are bytes, read as Latin-1. */
export interface CarvedPage {
  readonly path: string;
  readonly whole: string;
  readonly carved: string | null;
}

/** Repeats the carve's changes on today's pages, and drops each line that names a file which it deleted. */
export function censorDocs(docs: DocSet, pages: readonly CarvedPage[], deleted: readonly string[]): DocSet {
  const names = deleted.filter((path) => /[./]/.test(path)).map(asPattern);
  const mention =
    names.length > 0 ? new RegExp(`(?<![\\w-])(?<![\\w-]/)(${names.join("|")})(?![\\w-]|\\.\\w)`) : null;
  const censor = (path: string, doc: DocFile): DocFile => {
    const page = pages.find((one) => one.path === path);
    if (page?.carved === null) return { kind: "absent" };
    if (doc.kind !== "file") return doc;
    const today = Buffer.from(doc.base64, "base64").toString("latin1");
    const text = withoutLines(
      page ? carveAgain(today, page.whole, page.carved) : today,
      (line) => mention?.test(line) === true,
    );
    return { kind: "file", base64: Buffer.from(text, "latin1").toString("base64") };
  };
  return Object.fromEntries(Object.entries(docs).map(([path, doc]) => [path, censor(path, doc)]));
}

function carveAgain(today: string, whole: string, carved: string): string {
  const patched = applyPatch(today, structuredPatch("page", "page", whole, carved, "", "", { context: 1 }));
  if (patched !== false) return patched;
  const linesOf = (text: string): Set<string> => new Set(text.split("\n").map((line) => line.trim()));
  const [before, after] = [linesOf(whole), linesOf(carved)];
  return withoutLines(today, (line) => before.has(line.trim()) && !after.has(line.trim()));
}

function withoutLines(text: string, goes: (line: string) => boolean): string {
  return text
    .split(/(?<=\n)/)
    .filter((line) => !goes(line))
    .join("");
}

function asPattern(path: string): string {
  return Buffer.from(path)
    .toString("latin1")
    .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}
