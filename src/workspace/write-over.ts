import { chmod, symlink } from "node:fs/promises";
import { below, toRaw } from "../support/bytes.js";
import type { DocFile, DocSet } from "./doc-set.js";
import { git } from "./git.js";
import { makeWay, removeInside, writeInside } from "./inside.js";
import { readFileAt } from "./repository.js";

/** These paths as the commit has them, for `writeOver`. */
export async function filesAt(repo: string, commit: string, paths: readonly string[]): Promise<DocSet> {
  const files: Record<string, DocFile> = {};
  for (const path of paths) {
    const mode = (await git(repo, ["ls-tree", "--full-tree", commit, "--", path])).slice(0, 6);
    if (mode === "160000") continue;
    const bytes = await readFileAt(repo, commit, path);
    if (bytes === null) files[path] = { kind: "absent" };
    else if (mode === "120000") files[path] = { kind: "link", target: bytes.toString() };
    else files[path] = { kind: "file", base64: bytes.toString("base64"), isExecutable: mode === "100755" };
  }
  return files;
}

/** Replaces files in a workspace that an attempt has touched, following no symlink. */
export async function writeOver(dir: string, files: DocSet): Promise<void> {
  for (const [name, file] of Object.entries(files)) {
    const path = toRaw(name);
    if (file.kind === "absent") await removeInside(dir, path);
    else if (file.kind === "link") {
      await makeWay(dir, path);
      await symlink(file.target, below(dir, path));
    } else {
      await writeInside(dir, path, Buffer.from(file.base64, "base64"));
      if (file.isExecutable) await chmod(below(dir, path), 0o755);
    }
  }
}
