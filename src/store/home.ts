import { mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDiskFull, messageOf, UsageError } from "../support/errors.js";

/** The folder that holds a repository's state and reports. */
export interface Home {
  readonly dir: string;
  readonly state: string;
  readonly reports: string;
  readonly database: string;
  /** What leads a command here today. A run's own record of that is stale once the repository has moved. */
  readonly locationFlags?: string;
}

export function homeAt(dir: string): Home {
  const state = join(dir, "state");
  return { dir, state, reports: join(dir, "reports"), database: join(state, "nightschool.db") };
}

/** Makes the folders, each hiding itself from git so that the user's own ignore files stay as they are. */
export function createHome(home: Home): void {
  try {
    mkdirSync(home.dir, { recursive: true });
    // A home that holds the user's own files must not hide those.
    const own = readdirSync(home.dir).length === 0 ? [home.dir] : [];
    for (const dir of [...own, home.state, home.reports]) {
      mkdirSync(dir, { recursive: true, mode: 0o700 });
      const ignoreFile = join(dir, ".gitignore");
      // A full disk leaves an empty one.
      if (!statSync(ignoreFile, { throwIfNoEntry: false })?.size) writeFileSync(ignoreFile, "*\n");
    }
  } catch (error) {
    if (isDiskFull(error)) throw error;
    throw new UsageError(
      `Cannot use ${home.dir} as the home: ${messageOf(error)}. Choose another with --home.`,
    );
  }
}
