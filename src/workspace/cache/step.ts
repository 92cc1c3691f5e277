import { posix } from "node:path";
import { fromRaw, toRaw } from "../../support/bytes.js";
import type { Checkout } from "../checkout.js";
import { readInside } from "../inside.js";

/** One command of an init command's `&&` chain. */
export interface Step {
  readonly words: readonly string[];
  /** From the top of the work tree. */
  readonly cwd: string;
  readonly inVenv: boolean;
}

/** What a recognised install command does. */
export interface Install {
  /** All that decides what gets installed, as JSON. */
  readonly inputs: unknown;
  /** It also installs the project's own code, so it runs again on top of reused packages. */
  readonly installsProject?: boolean;
  /** The project's own install scripts, which are held back from the install and run on every commit. */
  readonly scripts?: {
    readonly manifest: string;
    readonly manifestWithout: string;
    readonly command: string;
  };
}

/** The commit's files, as install commands see them. */
export class Manifests {
  readonly paths: readonly string[];

  constructor(private readonly checkout: Pick<Checkout, "dir" | "tracked">) {
    this.paths = [...checkout.tracked.keys()].map(fromRaw);
  }

  async read(path: string): Promise<string | null> {
    if (!this.checkout.tracked.has(toRaw(path))) return null;
    return (
      (await readInside(this.checkout.dir, toRaw(path)))?.toString("utf8").replace(/^\uFEFF/, "") ?? null
    );
  }

  /** The path and blob id of each file that matches. */
  versionsOf(matches: (path: string) => boolean): string[] {
    return this.paths.filter(matches).map((path) => `${path} ${this.checkout.tracked.get(toRaw(path))}`);
  }
}

export function isAtOrBelow(path: string, folder: string): boolean {
  return posix.relative(`/${folder}`, `/${path}`).split("/")[0] !== "..";
}

/** Null when `path` leaves the work tree. */
export function resolveFrom(cwd: string, path: string): string | null {
  const joined = posix.join(cwd, path).replace(/\/$/, "");
  return posix.isAbsolute(path) || joined.split("/")[0] === ".." ? null : joined;
}
