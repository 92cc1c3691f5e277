import { readFile, realpath, stat, writeFile } from "node:fs/promises";
import { join, relative } from "node:path";
import { MAX_SETTINGS_BYTES, type ProgramSettings, readSettings } from "./settings.js";

/** For each settings file that a program takes from a repository, the keys that start nothing and may stay. */
export type HarmlessKeys = Readonly<Record<string, readonly string[]>>;

interface Trimmed {
  /** From the workspace's root, with no link in it. */
  readonly path: string;
  readonly original: Buffer;
  readonly shown: string;
  readonly withheld: ProgramSettings;
}

/**
 * Takes all other keys out of these files for the time of `run`. The flags that would turn the files off
 * turn the repository's docs off too. `git` runs in the workspace, and keeps the change out of its status.
 */
export async function withHarmlessSettings<T>(
  { dir, keys, git }: { dir: string; keys: HarmlessKeys; git: (args: string[]) => Promise<unknown> },
  run: () => Promise<T>,
): Promise<T> {
  const trimmed: Trimmed[] = [];
  try {
    for (const [path, harmless] of Object.entries(keys)) {
      const file = await trim(dir, path, harmless);
      if (!file) continue;
      trimmed.push(file);
      await git(["update-index", "--skip-worktree", "--", file.path]);
    }
    return await run();
  } finally {
    for (const file of trimmed.reverse()) {
      await restore(dir, file);
      await git(["update-index", "--no-skip-worktree", "--", file.path]);
    }
  }
}

async function trim(dir: string, name: string, harmless: readonly string[]): Promise<Trimmed | undefined> {
  const path = await fileInside(dir, name);
  if (path === undefined) return undefined;
  const original = await readFile(join(dir, path));
  const settings = readSettings(original.toString());
  const entries = Object.entries(settings ?? {});
  const withheld = Object.fromEntries(entries.filter(([key]) => !harmless.includes(key)));
  // The program may make sense of a file that cannot be read here.
  if (settings && Object.keys(withheld).length === 0) return undefined;
  const shown = format(Object.fromEntries(entries.filter(([key]) => harmless.includes(key))));
  await writeFile(join(dir, path), shown);
  return { path, original, shown, withheld };
}

/** An agent's own change to the file stays, on top of the keys that it did not see. */
async function restore(dir: string, { path, original, shown, withheld }: Trimmed): Promise<void> {
  if ((await fileInside(dir, path)) !== path) return;
  // It stays in the attempt's change as the agent left it.
  if ((await stat(join(dir, path))).size > MAX_SETTINGS_BYTES) return;
  const now = await readFile(join(dir, path));
  if (now.equals(original)) return;
  const changed = readSettings(now.toString());
  if (now.toString() === shown) await writeFile(join(dir, path), original);
  else if (changed) await writeFile(join(dir, path), format({ ...withheld, ...changed }));
}

/** A commit or an agent can leave a link that leads out of the workspace. */
async function fileInside(dir: string, path: string): Promise<string | undefined> {
  const real = await realpath(join(dir, path)).catch(() => undefined);
  if (real === undefined || !(await stat(real)).isFile()) return undefined;
  const inside = relative(await realpath(dir), real);
  return inside.startsWith("../") ? undefined : inside;
}

function format(settings: ProgramSettings): string {
  return `${JSON.stringify(settings, null, 2)}\n`;
}
