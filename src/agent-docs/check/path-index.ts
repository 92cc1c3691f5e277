import { posix } from "node:path";

/** Without `./`, `../` and the slashes at either end. */
export function barePath(path: string): string {
  return posix.normalize(path).replace(/^(\.{0,2}\/)+|\/$/g, "");
}

/** Files, and the folders above them, by their last part. */
export class PathIndex {
  private readonly paths = new Set<string>();
  private readonly byStem = new Map<string, string[]>();

  constructor(files: Iterable<string>) {
    for (const file of files) {
      for (let path = file; path !== "" && !this.paths.has(path); ) {
        const slash = path.lastIndexOf("/");
        const stem = stemOf(path.slice(slash + 1));
        this.paths.add(path);
        this.byStem.get(stem)?.push(path) ?? this.byStem.set(stem, [path]);
        path = path.slice(0, Math.max(0, slash));
      }
    }
  }

  has(path: string): boolean {
    return this.paths.has(path);
  }

  /** Docs name a file from any folder, and a module without its extension or with that of its build. */
  endingIn(name: string): string[] {
    const wanted = `/${barePath(name)}`;
    const source = wanted.replace(/\.([cm]?)js(x?)$/, ".$1ts$2");
    return (this.byStem.get(stemOf(posix.basename(wanted))) ?? []).filter((known) => {
      const path = `/${known}`;
      const built = source !== wanted && (path.endsWith(source) || path.endsWith(`${source}x`));
      return (
        built ||
        path.endsWith(wanted) ||
        path.includes(`${wanted}.`, path.lastIndexOf("/") - wanted.lastIndexOf("/"))
      );
    });
  }
}

function stemOf(name: string): string {
  const dot = name.indexOf(".", 1);
  return dot === -1 ? name : name.slice(0, dot);
}
