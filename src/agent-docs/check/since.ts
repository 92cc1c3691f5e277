// The docs and the findings of an earlier commit, so that only what is new since then is given.
import type { Finding } from "../../model/finding.js";
import { UsageError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import type { DocFile, DocSet } from "../../workspace/doc-set.js";
import { git } from "../../workspace/git.js";
import { type Repository, resolveRef } from "../../workspace/repository.js";
import { kindOfDoc } from "../files/doc-kinds.js";
import { docFile, pageText } from "../files/pages.js";
import { isProse } from "../files/paths.js";
import { nothingFound } from "../text/search.js";
import { readFiles, type Snapshot } from "./snapshot.js";

/** Where the branch left `ref`, so that what `ref` has mended since is not blamed on it. A shallow clone may know only `ref`. */
export async function baseCommit({ root, head, shallow }: Repository, ref: string): Promise<string> {
  const commit = await resolveRef(root, ref);
  if (commit === null) {
    const fix = shallow
      ? "This clone is shallow: fetch it, as in 'git fetch --depth 1 origin main'."
      : "Name a branch, a tag or a sha.";
    throw new UsageError(`--base "${oneLine(ref)}" is not a commit of ${root}. ${fix}`);
  }
  return (await git(root, ["merge-base", head, commit]).catch(nothingFound)) || commit;
}

/** Today's docs as they were, and those that agents then loaded by their place. One git process reads them all. */
export async function docsAt(code: Snapshot, today: DocSet): Promise<DocSet> {
  const paths = [...code.files.keys()].filter(
    (path) => Object.hasOwn(today, path) || (kindOfDoc(path) !== null && isProse(path)),
  );
  const docs: Record<string, DocFile> = {};
  for await (const [path, bytes] of readFiles(code, paths))
    docs[path] =
      code.files.get(path)?.kind === "link" ? { kind: "link", target: String(bytes) } : docFile(bytes);
  return docs;
}

interface Side {
  readonly docs: DocSet;
  readonly findings: readonly Finding[];
}

/** An old finding stays old when its line moves or is reworded, and when its page is renamed. */
export function newFindings(now: Side, then: Side): Finding[] {
  const keys = ({ docs, findings }: Side): string[][] => {
    const files = [...new Set(findings.map(({ file }) => file))];
    const lines = new Map(files.map((file) => [file, pageText(docs, file)?.split("\n")]));
    return findings.map(({ file, line, kind, name }) => {
      const text = lines.get(file)?.[line - 1];
      const isInBoth = [now, then].every((side) => (side.docs[file]?.kind ?? "absent") === "file");
      return [[file, text], [isInBoth && file, text], [file]].map((place, pass) =>
        JSON.stringify([pass, kind, name, place]),
      );
    });
  };
  const [today, earlier] = [keys(now), keys(then)];
  const [unmatched, unused] = [new Set(today.keys()), new Set(earlier.keys())];
  for (const pass of [0, 1, 2]) {
    const byKey = new Map<string | undefined, number[]>();
    for (const at of unused) byKey.get(earlier[at]?.[pass])?.push(at) ?? byKey.set(earlier[at]?.[pass], [at]);
    for (const at of unmatched) {
      const twin = byKey.get(today[at]?.[pass])?.pop();
      if (twin !== undefined && unused.delete(twin)) unmatched.delete(at);
    }
  }
  return now.findings.filter((_, at) => unmatched.has(at));
}
