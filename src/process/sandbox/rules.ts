/** What is in a `blank` folder cannot be read, but the program whose state it is may add to it. */
export type Access = "hidden" | "blank" | "read" | "write";

export interface Rule {
  /** Exists, and has no symlink in it. */
  readonly path: string;
  readonly access: Access;
  readonly isFolder: boolean;
}

/** Everything can be read and nothing written, except as the rules say. */
export interface Policy {
  /** Outer paths first. For any file, the last rule that holds it decides. */
  readonly rules: readonly Rule[];
  /** Symlinks inside hidden folders that lead to something allowed. */
  readonly links: readonly Link[];
  /** What stands in the place of /tmp and its like, before the rules apply. */
  readonly privateFolders?: readonly PrivateFolder[];
}

export interface Link {
  readonly path: string;
  readonly target: string;
}

export interface PrivateFolder {
  /** As programs name it. */
  readonly path: string;
  /** Where its files really are. */
  readonly source: string;
}

export function isCovered(access: Access): boolean {
  return access === "hidden" || access === "blank";
}
