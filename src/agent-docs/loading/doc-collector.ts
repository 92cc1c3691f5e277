import { posix } from "node:path";
import { UsageError } from "../../support/errors.js";
import type { DocFile } from "../../workspace/doc-set.js";
import { DOC_SETTINGS, kindOfDoc } from "../files/doc-kinds.js";
import { decode } from "../files/encoding.js";
import { docFile } from "../files/pages.js";
import { ENTRY_FILES, isEntryFile, isUserDoc, linkedPath, sameName } from "../files/paths.js";
import { type Located, locate, type Tree } from "../files/tree.js";
import { onlyDocSetting } from "./doc-settings.js";

const MAX_PAGES = 300;
const MAX_PAGE_BYTES = 2 ** 20;
const MAX_TOTAL_BYTES = 4 * 2 ** 20;

export interface LeftOut {
  readonly path: string;
  readonly why: string;
}

/** Reads files of a tree into a set of docs, with the symlinks that lead to them, up to the limits. */
export class DocCollector {
  readonly docs: Record<string, DocFile> = {};
  readonly leftOut: LeftOut[] = [];
  private pages = 0;
  private bytes = 0;

  constructor(readonly tree: Tree) {}

  async addEntryFiles(mayRead: (path: string) => boolean): Promise<Located[]> {
    const { docs, tree } = this;
    const names = [...(await tree.list("")).keys()].filter(isEntryFile).sort();
    // Not beside another spelling: on macOS, removing one would remove the other.
    const missing = ENTRY_FILES.filter((name) => !names.some((other) => sameName(other, name)));
    for (const name of [...missing, ...names]) docs[name] = { kind: "absent" };
    const entries: Located[] = [];
    for (const name of names) {
      const found = await locate(tree, name);
      if (found === null) await this.noteOutside(name);
      if (found === null || found.kind === "folder") continue;
      this.addLinks(found);
      if (found.kind === "missing") docs[found.path] = { kind: "absent" };
      else if (mayRead(found.path)) docs[found.path] = docFile(await this.readWhole(found.path));
      entries.push(found);
    }
    return entries;
  }

  /** An agent's settings file counts if it names docs. One that is not committed may hold keys, which stay behind. */
  async addSettings(): Promise<void> {
    for (const setting of DOC_SETTINGS) {
      for (const file of setting.files) {
        const found = await locate(this.tree, file);
        if (found?.kind !== "file") continue;
        const bytes = await this.readWhole(found.path);
        const bare = onlyDocSetting(file, decode(bytes).text, setting);
        if (bare === null) continue;
        this.docs[file] = docFile((await this.tree.isCommitted(found.path)) ? bytes : Buffer.from(bare));
      }
    }
  }

  /** Files that an agent finds by their place, so the symlinked folders on the way count too. Returns the new ones. */
  async addByPlace(paths: readonly string[]): Promise<Located[]> {
    const added: Located[] = [];
    for (const path of paths) {
      const found = await locate(this.tree, path);
      if (found === null) await this.noteOutside(path);
      if (found?.kind !== "file" || isHiddenPart(path)) continue;
      if (found.links.length > 0 && isUserDoc(found.path)) this.addLinks(found);
      else if (await this.read(found)) added.push(found);
      for (const { path: link, target } of found.folderLinks) {
        const to = target.startsWith("/")
          ? posix.relative(posix.join(this.tree.root, link, ".."), target)
          : target;
        this.docs[link] = { kind: "link", target: to };
      }
    }
    return added;
  }

  /** Null unless the page is new to the set. */
  async addPage(path: string, mayRead: (path: string) => boolean): Promise<Located | null> {
    const found = await locate(this.tree, path);
    return found?.kind === "file" && mayRead(found.path) && (await this.read(found)) ? found : null;
  }

  /** Past the limits of number and total size. */
  async addPaths(paths: readonly string[]): Promise<void> {
    for (const path of paths) {
      const found = await locate(this.tree, path);
      if (found?.kind !== "file" || isEntryFile(path)) continue;
      this.addLinks(found);
      this.docs[found.path] = docFile(await this.readWhole(found.path));
    }
  }

  /** For a path that `locate` cannot follow. */
  async noteOutside(path: string): Promise<void> {
    const parts = path.split("/");
    for (const [at, name] of parts.entries()) {
      const above = await locate(this.tree, parts.slice(0, at).join("/"));
      if (above?.kind !== "folder" || !(await this.tree.list(above.path)).has(name)) return;
      const step = parts.slice(0, at + 1).join("/");
      if ((await locate(this.tree, step)) !== null) continue;
      if (!this.leftOut.some((known) => known.path === step))
        this.leftOut.push({ path: step, why: "it leads out of the repository's own files" });
      return;
    }
  }

  /** For a file that cannot be left out: edits are written into it, or it says which docs there are. */
  private async readWhole(path: string): Promise<Buffer> {
    const bytes = await this.tree.read(path, MAX_PAGE_BYTES + 1);
    if (bytes.length <= MAX_PAGE_BYTES) return bytes;
    throw new UsageError(`${path} is larger than 1 MB, the limit for a file that agents load. Shorten it.`);
  }

  private async read(found: Located): Promise<boolean> {
    const isNew = !Object.hasOwn(this.docs, found.path);
    if (isNew) {
      const bytes = this.pages < MAX_PAGES ? await this.tree.read(found.path, MAX_PAGE_BYTES + 1) : null;
      if (bytes === null || bytes.length > MAX_PAGE_BYTES || this.bytes + bytes.length > MAX_TOTAL_BYTES) {
        this.leftOut.push({ path: found.path, why: "the docs are past their limit of size or number" });
        return false;
      }
      this.pages++;
      this.bytes += bytes.length;
      const isScript = bytes.toString("latin1", 0, 2) === "#!";
      this.docs[found.path] = { ...docFile(bytes), ...(isScript && { isExecutable: true }) };
    }
    this.addLinks(found);
    return isNew;
  }

  /** An absolute target would lead from a workspace back to the source repository, so it is made relative. */
  private addLinks(found: Located): void {
    found.links.forEach(({ path, target }, hop) => {
      const next = found.links[hop + 1]?.path ?? found.path;
      const direct = !target.startsWith("/") && linkedPath(path, target) === next;
      this.docs[path] = { kind: "link", target: direct ? target : posix.relative(posix.dirname(path), next) };
    });
  }
}

function isHiddenPart(path: string): boolean {
  return kindOfDoc(path) === "skill-part" && posix.basename(path).startsWith(".");
}
