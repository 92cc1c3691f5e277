// Between an eval file's `fileDiffs` and a real diff, in both directions.
import { BY_A_TOOL, type RawChange } from "../history/real-change.js";
import { LONGEST_DIFF } from "../history/skips.js";
import { splitDiff } from "../history/versions.js";
import type { FileDiff } from "./file.js";

const LFS_POINTER = /^[+-]oid sha256:[0-9a-f]{64}\n(?:[+-]oid .*\n)?[ +-]size \d+$/m;

export function changeIn(fileDiffs: readonly FileDiff[]): RawChange {
  const texts = new Map(fileDiffs.map((file) => [file.path, withHeader(file)]));
  return {
    files: fileDiffs.map(({ path, oldPath, status, diff }) => ({
      path,
      status,
      oldPath: oldPath || undefined,
      binary: /\0|^Binary files .* differ$|^GIT binary patch$/m.test(diff) || LFS_POINTER.test(diff),
      generated: false,
      submodule: /^[+-]Subproject commit [0-9a-f]{40}/m.test(diff),
    })),
    async diffOf(files) {
      const diff = files
        .map(({ path, binary }) => (binary ? `Index: ${path}\nBinary files differ\n` : texts.get(path)))
        .join("");
      return diff.length > LONGEST_DIFF ? null : diff;
    },
  };
}

function withHeader({ path, diff }: FileDiff): string {
  const header = /^(diff --git |Index: )/.test(diff) ? "" : `Index: ${path}\n`;
  return `${header}${diff}`.replace(/\n?$/, "\n");
}

/** Files that the real diff only names, such as lockfiles, are left out. */
export function fileDiffsOf(realDiff: string, paths: readonly string[]): FileDiff[] {
  const named = realDiff.indexOf(`\n${BY_A_TOOL}`);
  const byTitle = new Map(
    paths.flatMap((path) =>
      [`Index: ${path}`, `b/${path}`, JSON.stringify(`b/${path}`)].map((end) => [end, path]),
    ),
  );
  return splitDiff(named < 0 ? realDiff : realDiff.slice(0, named + 1)).flatMap((diff) => {
    const [title = ""] = diff.split("\n", 1);
    // A name may hold " b/" itself, so the longest end that names a file wins.
    const starts = [0, ...[...title.matchAll(/ "?b\//g)].map(({ index }) => index + 1)];
    const path = starts.map((start) => byTitle.get(title.slice(start))).find(Boolean);
    return path === undefined ? [] : [{ path, ...statusOf(diff), diff }];
  });
}

function statusOf(diff: string): Pick<FileDiff, "status" | "oldPath"> {
  const oldPath = /^rename from (.*)$/m.exec(diff)?.[1];
  if (oldPath) return { status: "renamed", oldPath };
  const isGits = diff.startsWith("diff --git ");
  if ((isGits ? /^new file mode /m : /^@@ -0,0 /m).test(diff)) return { status: "added" };
  return {
    status: (isGits ? /^deleted file mode /m : /^@@ \S+ \+0,0 /m).test(diff) ? "deleted" : "modified",
  };
}
