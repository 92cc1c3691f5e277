import { randomUUID } from "node:crypto";
import { appendFile, chmod, copyFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { below, joinWithNul, type RawPath, splitAtNul } from "../support/bytes.js";
import { type GitOptions, gitBytes, gitStream } from "./git.js";
import { statInside } from "./inside.js";

/** A planted pipe named `.gitignore` would make git wait for ever. */
const TIMEOUT_MS = 10 * 60_000;
const PLACEHOLDER = "nightschool-placeholder";

/** A state of the work tree, byte for byte. */
export interface Snapshot {
  readonly tree: string;
  /** Holds no file times, so git compares contents and an edit that keeps size and time is still seen. */
  readonly indexFile: string;
}

/**
 * A work tree seen through a git folder and an index that no agent can reach. The work tree's own `.git`
 * is never read: it may be gone, or hold config that runs a program outside the sandbox.
 */
export class Shadow {
  readonly indexFile: string;

  constructor(
    readonly gitDir: string,
    readonly dir: string,
  ) {
    this.indexFile = join(gitDir, `index-${randomUUID()}`);
  }

  static async from(
    { indexFile }: Pick<Snapshot, "indexFile">,
    gitDir: string,
    dir: string,
  ): Promise<Shadow> {
    const shadow = new Shadow(gitDir, dir);
    await copyFile(indexFile, shadow.indexFile);
    return shadow;
  }

  git(args: readonly string[], options: GitOptions = {}): Promise<Buffer> {
    return gitBytes(this.dir, args, this.bound(options));
  }

  stream(args: readonly string[], options: GitOptions = {}): AsyncGenerator<Buffer> {
    return gitStream(this.dir, args, this.bound(options));
  }

  async list(...flags: string[]): Promise<RawPath[]> {
    return splitAtNul(await this.git(["ls-files", "-z", ...flags]));
  }

  /** Paths that differ from the index, and new ones that are not ignored. */
  async touched(): Promise<RawPath[]> {
    const opened = new Set<RawPath>();
    for (;;) {
      const paths = await this.list("--modified", "--others", "--exclude-standard");
      const nested = paths.filter((path) => path.endsWith("/") && !opened.has(path));
      if (nested.length === 0)
        return paths.filter((path) => !path.endsWith("/") && !path.endsWith(PLACEHOLDER));
      // git looks into a nested repository only when the index has an entry below it.
      const blob = (await this.git(["hash-object", "--stdin"], { input: "" })).toString().trim();
      const entries = nested.map((path) => `100644 ${blob}\t${path}${PLACEHOLDER}`);
      await this.git(["update-index", "-z", "--index-info"], { input: joinWithNul(entries) });
      for (const path of nested) opened.add(path);
    }
  }

  /** Makes the index agree with the work tree at `paths`. */
  async stage(paths: readonly RawPath[]): Promise<void> {
    const present: RawPath[] = [];
    const gone: RawPath[] = [];
    for (const path of paths) {
      const stats = await statInside(this.dir, path);
      if (stats?.isFile() && (stats.mode & 0o400) === 0)
        await chmod(below(this.dir, path), stats.mode | 0o400);
      (stats?.isFile() || stats?.isSymbolicLink() ? present : gone).push(path);
    }
    await this.update(["--force-remove"], gone);
    await this.update(["--add", "--replace"], present);
  }

  async update(flags: readonly string[], paths: readonly RawPath[]): Promise<void> {
    if (paths.length > 0)
      await this.git(["update-index", ...flags, "-z", "--stdin"], { input: joinWithNul(paths) });
  }

  private bound(options: GitOptions): GitOptions {
    const env = { GIT_DIR: this.gitDir, GIT_WORK_TREE: this.dir, GIT_INDEX_FILE: this.indexFile };
    return { ...options, env, timeoutMs: TIMEOUT_MS };
  }
}

/** From here on git converts no file. Files past the threshold are streamed, and count as binary in diffs. */
export async function switchToRawBytes(gitDir: string): Promise<void> {
  await writeFile(
    join(gitDir, "info", "attributes"),
    "* -text -filter -ident -working-tree-encoding diff=raw\n",
  );
  await appendFile(join(gitDir, "config"), "[core]\n\tbigFileThreshold = 1m\n\tcompression = 1\n");
}

export async function snapshotOf(tree: string, gitDir: string): Promise<Snapshot> {
  const shadow = new Shadow(gitDir, gitDir);
  await shadow.git(["read-tree", tree]);
  return { tree, indexFile: shadow.indexFile };
}

/** `earlier` with the work tree's version of `paths`. */
export async function snapshotWith(
  earlier: Snapshot,
  paths: readonly RawPath[],
  gitDir: string,
  dir: string,
): Promise<Snapshot> {
  if (paths.length === 0) return earlier;
  const shadow = await Shadow.from(earlier, gitDir, dir);
  await shadow.stage(paths);
  return snapshotOf((await shadow.git(["write-tree"])).toString().trim(), gitDir);
}

/** Lines of an ignore file that match just these paths. */
export function ignoreLines(paths: readonly RawPath[]): Buffer {
  const lines = paths.map((path) => `/${path.replace(/[\\*?[ ]/g, "\\$&").replace(/[\r\n]/g, "?")}\n`);
  return Buffer.from(lines.join(""), "latin1");
}
