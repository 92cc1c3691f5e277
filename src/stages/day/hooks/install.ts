// Writes and removes the hooks in the work tree.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, relative } from "node:path";
import { decode } from "../../../agent-docs/files/encoding.js";
import type { DayBook, Install } from "../../../store/day-book.js";
import { UsageError } from "../../../support/errors.js";
import { packagePath } from "../../../support/package.js";
import { git } from "../../../workspace/git.js";
import type { Repository } from "../../../workspace/repository.js";
import { HOOK_FILES, type HookFile, hookCommand, MARK } from "./agents.js";
import { checkShape, withHooks, withoutHooks } from "./hook-file.js";
import { nodeAt } from "./splice.js";

const SHIPPED_HOOK = packagePath("dist/stages/day/hooks/hook.js");
const LARGEST_FILE = 2 ** 20;

export interface HookChange {
  readonly agent: string;
  readonly path: string;
  readonly changed: boolean;
}

function readSettings({ root }: Repository, file: HookFile): ReturnType<typeof decode> {
  const path = join(root, file.path);
  if (!existsSync(path)) return decode(Buffer.alloc(0));
  const stats = statSync(path);
  if (!stats.isFile() || stats.size > LARGEST_FILE)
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

function foldersOf(path: string): string[] {
  return dirname(path) === "." ? [] : [dirname(path), ...foldersOf(dirname(path))];
}

const excludeLine = (path: string): string => `${MARK}\n/${path}\n`;

function changeExcludes({ gitDir }: Repository, change: (text: string) => string): void {
  const file = join(gitDir, "info/exclude");
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, change(existsSync(file) ? readFileSync(file, "latin1") : ""), "latin1");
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
      const before = readSettings(repo, file);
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
  copyFileSync(SHIPPED_HOOK, book.hookScript);
  for (const { path, bytes, isNew } of plans.filter(({ changed }) => changed)) {
    mkdirSync(dirname(join(repo.root, path)), { recursive: true });
    writeFileSync(join(repo.root, path), bytes);
    if (isNew) changeExcludes(repo, (text) => excludeLine(path) + text.replace(excludeLine(path), ""));
  }
  return plans.map(({ agent, path, changed }) => ({ agent, path, changed }));
}

/** It finds our entries by their mark, so it works without the record of the install too. */
export function uninstallHooks(
  repo: Repository,
  agents: readonly string[],
  install: Install | null,
): HookChange[] {
  const plans = Object.entries(HOOK_FILES)
    .filter(([agent, { path }]) => agents.includes(agent) && holdsOurs(repo, path))
    .map(([agent, file]) => ({ agent, file, before: readSettings(repo, file) }));
  return plans.map(({ agent, file, before }) => {
    const made = install?.made[file.path] ?? [];
    const text = withoutHooks(before.text, file, made);
    const path = join(repo.root, file.path);
    const isBare = !nodeAt(text, [])?.children?.length && !text.includes("/");
    if (made.includes(file.path) && isBare) rmSync(path);
    else writeFileSync(path, before.encode(text));
    for (const folder of foldersOf(file.path).filter((one) => made.includes(one)))
      if (readdirSync(join(repo.root, folder)).length === 0) rmdirSync(join(repo.root, folder));
    if (made.includes(file.path)) changeExcludes(repo, (old) => old.replace(excludeLine(file.path), ""));
    return { agent, path: file.path, changed: true };
  });
}

function holdsOurs({ root }: Repository, path: string): boolean {
  const file = join(root, path);
  return existsSync(file) && statSync(file).isFile() && decode(readFileSync(file)).text.includes(MARK);
}

/** What keeps an agent's hooks from running as installed, or null. */
export function hookFault(repo: Repository, book: DayBook, agent: string): string | null {
  const file = HOOK_FILES[agent];
  if (file === undefined) return null;
  if (!holdsOurs(repo, file.path)) return `${file.path} no longer has them`;
  const { text } = readSettings(repo, file);
  const current = withHooks(text, file, (event) => hookCommand(book.hookScript, agent, event)).text === text;
  if (!current) return `${file.path} lacks one, or names another Node or folder than today's`;
  if (nodeAt(text, ["disableAllHooks"])?.value === true) return `${file.path} turns all hooks off`;
  const shipped = readFileSync(SHIPPED_HOOK);
  const isOurs = existsSync(book.hookScript) && readFileSync(book.hookScript).equals(shipped);
  return isOurs ? null : "their script is missing, or from another version";
}
