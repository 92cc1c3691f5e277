import { existsSync, lstatSync, mkdirSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { delimiter, isAbsolute, join, relative } from "node:path";
import { isFile, isWithin, namesIn } from "../paths.js";
import type { Link, Policy, PrivateFolder, Rule } from "./rules.js";

/** The machine's folders that each workspace has its own of, with their names in its scratch folder. */
const SHARED = { "/tmp": "tmp", "/var/tmp": "var-tmp" };
/** Local databases, which tests may reach as they may reach a port. */
const SERVICE_SOCKET = /^(\.s\.PGSQL\.\d+|mysqlx?\.sock|mongodb-\d+\.sock)$/;
const WORD = /"([^"]*)"|'([^']*)'|([^\s"'`;&|()<>=,:]+|>)/g;
const WRITES_NEXT_WORD = [">", "touch", "tee", "flock"];

export function sharedTempFolders(): string[] {
  return Object.keys(SHARED).flatMap((path) => (existsSync(path) ? [realpathSync.native(path)] : []));
}

/** Makes the workspace's own /tmp and /var/tmp. They last as long as its scratch folder. */
export function makePrivateFolders(scratchDir: string): PrivateFolder[] {
  return Object.entries(SHARED)
    .filter(([path]) => lstatSync(path, { throwIfNoEntry: false })?.isDirectory())
    .map(([path, name]) => {
      const source = join(realpathSync.native(scratchDir), name);
      removeUnless("isDirectory", source);
      mkdirSync(source, { recursive: true });
      return { path, source };
    });
}

/** What a call's variables and the user's words name, and so must stay in view where it lies under /tmp. */
export function pathsNamedBy(words: readonly string[], env: Readonly<Record<string, string>>): string[] {
  const values = Object.values(env).flatMap((value) => [value, ...value.split(delimiter)]);
  const whole = [...values, ...words.map((word) => word.replace(/^--?[\w-]+=/, ""))];
  const inside = [...Object.values(env), ...words].flatMap(filesReadBy);
  const shared = sharedTempFolders();
  // A folder of links to programs, or a home that is /tmp itself, is of no use without what it leads to.
  const programs = (env.PATH ?? "")
    .split(delimiter)
    .filter((dir) => shared.some((temp) => isWithin(temp, dir) && dir !== temp))
    .flatMap((dir) => namesIn(dir).map((name) => join(dir, name)));
  const loose = shared.flatMap((temp) =>
    namesIn(temp)
      .filter((name) => SERVICE_SOCKET.test(name) || (env.HOME === temp && name.startsWith(".")))
      .map((name) => join(temp, name)),
  );
  return [...new Set([...whole, ...inside, ...programs, ...loose])].filter(
    (path) => isAbsolute(path) && existsSync(path),
  );
}

/** Folders do not count: `mkdir -p /tmp/locks` must work even though it has been run outside before. */
function filesReadBy(command: string): string[] {
  const words = [...command.matchAll(WORD)].map(([, double, single, bare]) => double ?? single ?? bare ?? "");
  const written = new Set(words.filter((_, at) => WRITES_NEXT_WORD.includes(words[at - 1] ?? "")));
  return words.filter((word) => isAbsolute(word) && !written.has(word) && isFile(word));
}

/**
 * Puts `folders` in the place of the machine's. Of those, only the top-level entries that hold a needed path
 * stay in view, each under the rules that it had.
 */
export function withPrivateFolders(
  policy: Policy,
  folders: readonly PrivateFolder[],
  needed: { readonly paths: readonly string[]; readonly links: readonly Link[] },
): Policy {
  const entryOf = (path: string): { path: string; inPrivate: string } | undefined => {
    const folder = folders.find((one) => isWithin(one.path, path) && path !== one.path);
    const name = folder && relative(folder.path, path).split("/")[0];
    return name ? { path: join(folder.path, name), inPrivate: join(folder.source, name) } : undefined;
  };
  const paths = [...needed.paths, ...needed.links.map(({ path }) => path)];
  const entries = new Map(paths.flatMap((path) => entryOf(path) ?? []).map((one) => [one.path, one]));

  const shown: Rule[] = [];
  for (const { path, inPrivate } of entries.values()) {
    const link = needed.links.find((one) => one.path === path);
    if (link) {
      rmSync(inPrivate, { recursive: true, force: true });
      symlinkSync(link.target, inPrivate);
      continue;
    }
    const isFolder = lstatSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
    removeUnless(isFolder ? "isDirectory" : "isFile", inPrivate);
    if (!policy.rules.some((rule) => rule.path === path)) shown.push({ path, access: "read", isFolder });
  }
  const isInView = ({ path }: { path: string }): boolean => {
    const entry = entryOf(path);
    return entry === undefined || entries.has(entry.path);
  };
  return {
    privateFolders: folders,
    rules: [...shown, ...policy.rules.filter(isInView)],
    links: policy.links.filter(isInView),
  };
}

/** An earlier program in this workspace may have left a link here, and a mount would follow it anywhere. */
function removeUnless(kind: "isDirectory" | "isFile", path: string): void {
  if (lstatSync(path, { throwIfNoEntry: false })?.[kind]() === false) rmSync(path, { recursive: true });
}
