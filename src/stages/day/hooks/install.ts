// Writes and removes the hooks in the work tree.
import { existsSync, readdirSync, readFileSync, realpathSync, rmdirSync, rmSync, statSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { type Decoded, decode } from "../../../agent-docs/files/encoding.js";
import type { DayBook, Install } from "../../../store/day-book.js";
import { isDiskFull, messageOf, UsageError } from "../../../support/errors.js";
import { packagePath } from "../../../support/package.js";
import { replaceFile, replaceUserFile } from "../../../support/replace-file.js";
import { shellQuote } from "../../../support/text.js";
import { git } from "../../../workspace/git.js";
import type { Repository } from "../../../workspace/repository.js";
import { HOOK_FILES, type HookFile, hookCommand, MARK } from "./agents.js";
import { checkShape, withHooks, withoutHooks } from "./hook-file.js";
import { nodeAt } from "./splice.js";
import { otherWorktrees } from "./worktrees.js";

const SHIPPED_HOOK = packagePath("dist/stages/day/hooks/hook.js");
const LARGEST_FILE = 2 ** 20;

export interface HookChange {
  readonly agent: string;
  readonly path: string;
  readonly changed: boolean;
}

function readSettings(root: string, file: HookFile): Decoded {
  const path = join(root, file.path);
  if (!existsSync(path)) return decode(Buffer.alloc(0));
  const stats = statSync(path);
  if (!stats.isFile() || (stats.size > LARGEST_FILE && !holds(root, file.path, MARK)))
    throw new UsageError(`${file.path} is no file of 1 MB or less, so nothing was changed.`);
  const settings = decode(readFileSync(path));
  checkShape(settings.text, file);
  return settings;
}

/** Hooks in a file that other repositories share would record their conversations too. */
function refuseLinkOut({ root }: Repository, { path }: HookFile): void {
  let nearest = join(root, path);
  while (!existsSync(nearest)) nearest = dirname(nearest);
  if (relative(realpathSync(root), realpathSync(nearest)).startsWith(".."))
    throw new UsageError(
      `${path} leads out of the repository, so nothing was changed. Leave that agent out with --agent.`,
    );
}

function write(path: string, bytes: Buffer): Promise<void> {
  return replaceUserFile(path, bytes).catch((error: unknown) => {
    if (isDiskFull(error)) throw error;
    throw new UsageError(
      `Cannot write ${path} (${messageOf(error)}), so it was left as it was. Mend that, and run this again.`,
    );
  });
}

function foldersOf(path: string): string[] {
  return dirname(path) === "." ? [] : [dirname(path), ...foldersOf(dirname(path))];
}

const excludeLine = (path: string): string => `${MARK}\n/${path}\n`;

async function changeExcludes({ gitDir }: Repository, change: (text: string) => string): Promise<void> {
  const file = join(gitDir, "info/exclude");
  const old = existsSync(file) ? readFileSync(file, "latin1") : "";
  if (change(old) !== old) await write(file, Buffer.from(change(old), "latin1"));
}

export async function isTracked({ root }: Repository, path: string): Promise<boolean> {
  return (await git(root, ["ls-files", "--", path])) !== "";
}

/** Every file is checked before any is written. */
export async function installHooks(repo: Repository, book: DayBook, install: Install): Promise<HookChange[]> {
  const plans = Object.entries(HOOK_FILES)
    .filter(([agent]) => install.agents.includes(agent))
    .map(([agent, file]) => {
      refuseLinkOut(repo, file);
      const before = readSettings(repo.root, file);
      const hooked = withHooks(before.text, file, (event) => hookCommand(book.hookScript, agent, event));
      const missing = [file.path, ...foldersOf(file.path)].filter(
        (path) => !existsSync(join(repo.root, path)),
      );
      const text = missing.length > 0 ? `${JSON.stringify(JSON.parse(hooked.text), null, 2)}\n` : hooked.text;
      const made = [...new Set([...(install.made[file.path] ?? []), ...hooked.made, ...missing])];
      return {
        agent,
        path: file.path,
        made,
        isNew: missing.length > 0,
        changed: text !== before.text,
        bytes: before.encode(text),
      };
    });
  // The record comes first, so that an install that was killed halfway can be undone.
  await book.saveInstall({
    ...install,
    made: { ...install.made, ...Object.fromEntries(plans.map(({ path, made }) => [path, made])) },
  });
  await replaceFile(book.hookScript, readFileSync(SHIPPED_HOOK));
  for (const { path, bytes, isNew } of plans.filter(({ changed }) => changed)) {
    // Hidden first: after a kill in between, a second install would not know that the file is ours.
    if (isNew) await changeExcludes(repo, (text) => excludeLine(path) + text.replace(excludeLine(path), ""));
    await write(join(repo.root, path), bytes);
  }
  return plans.map(({ agent, path, changed }) => ({ agent, path, changed }));
}

/**
 * It finds our entries by their mark, so it works without the record of the install too. In other worktrees it
 * takes out those that write to this home. Every file is checked before any is written.
 */
export async function uninstallHooks(
  repo: Repository,
  book: DayBook,
  agents: readonly string[],
): Promise<HookChange[]> {
  const roots = [repo.root, ...(await otherWorktrees(repo))];
  const script = JSON.stringify(` ${shellQuote(book.hookScript)} `).slice(1, -1);
  const plans = roots.flatMap((root) =>
    Object.entries(HOOK_FILES)
      .filter(
        ([agent, { path }]) =>
          agents.includes(agent) && holds(root, path, root === repo.root ? MARK : script),
      )
      .map(([agent, file]) => ({ root, agent, file, before: readSettings(root, file) })),
  );
  const made = book.install()?.made ?? {};
  for (const { root, file, before } of plans) await removeHooks(root, file, before, made[file.path] ?? []);
  for (const [agent, { path }] of Object.entries(HOOK_FILES))
    if (agents.includes(agent) && !roots.some((root) => holds(root, path, MARK)))
      await changeExcludes(repo, (old) => old.replace(excludeLine(path), ""));
  return plans.map(({ root, agent, file }) => ({
    agent,
    path: root === repo.root ? file.path : join(root, file.path),
    changed: true,
  }));
}

async function removeHooks(
  root: string,
  file: HookFile,
  before: Decoded,
  made: readonly string[],
): Promise<void> {
  const text = withoutHooks(before.text, file, made);
  const path = join(root, file.path);
  const isBare = !nodeAt(text, [])?.children?.length && !text.includes("/");
  if (made.includes(file.path) && isBare) rmSync(path);
  else await write(path, before.encode(text));
  for (const folder of foldersOf(file.path).filter((one) => made.includes(one)))
    if (readdirSync(join(root, folder)).length === 0) rmdirSync(join(root, folder));
}

function holds(root: string, path: string, words: string): boolean {
  const file = join(root, path);
  const stats = existsSync(file) ? statSync(file) : null;
  // A file that was near the limit is over it with our hooks.
  return (
    stats?.isFile() === true &&
    stats.size <= 2 * LARGEST_FILE &&
    decode(readFileSync(file)).text.includes(words)
  );
}

/** What keeps an agent's hooks from running as installed, or null. */
export function hookFault(repo: Repository, book: DayBook, agent: string): string | null {
  const file = HOOK_FILES[agent];
  if (file === undefined) return null;
  if (!holds(repo.root, file.path, MARK)) return `${file.path} no longer has them`;
  const { text } = readSettings(repo.root, file);
  const current = withHooks(text, file, (event) => hookCommand(book.hookScript, agent, event)).text === text;
  if (!current) return `${file.path} lacks one, or names another Node or folder than today's`;
  if (nodeAt(text, ["disableAllHooks"])?.value === true) return `${file.path} turns all hooks off`;
  const shipped = readFileSync(SHIPPED_HOOK);
  const isOurs = existsSync(book.hookScript) && readFileSync(book.hookScript).equals(shipped);
  return isOurs ? null : "their script is missing, or from another version";
}
