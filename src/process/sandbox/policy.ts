import { existsSync, lstatSync, mkdirSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import type { ProcessRequest } from "../launcher.js";
import { isWithin, namesIn } from "../paths.js";
import { conversationPaths, freshDatabases } from "./conversations.js";
import { packageCaches } from "./package-caches.js";
import { privatePaths } from "./private-paths.js";
import { makePrivateFolders, pathsNamedBy, sharedTempFolders, withPrivateFolders } from "./private-temp.js";
import { type Access, isCovered, type Link, type Policy, type Rule } from "./rules.js";

export function policyFor(
  request: ProcessRequest,
  hidden: readonly string[],
  { canMount = false } = {},
): { policy: Policy; env: Record<string, string> } {
  const { place, writable = [], readable = [] } = request;
  for (const path of writable) makeStateFolder(path);
  const roots = rulesFor("hidden", hidden);
  const personal = rulesFor("hidden", [...privatePaths(process.env), ...privatePaths(request.env)]);
  const secret = [...roots, ...personal];

  // rustup moves files between folders that are separate mounts here.
  const env: Record<string, string> = { RUSTUP_PERMIT_COPY_RENAME: "1", ...request.env };
  const chats = [...conversationPaths(process.env), ...conversationPaths(request.env)];
  // A preset may lend its program a database in the scratch folder.
  const past = rulesFor(
    "hidden",
    chats.filter((path) => !isWithin(place.scratchDir, path)),
  );
  for (const [variable, value] of Object.entries(freshDatabases(resolve(place.scratchDir)))) {
    if (!env[variable]?.startsWith(place.scratchDir)) env[variable] = value;
  }
  const tooWide = [...sharedTempFolders(), ...rulesFor("write", [env.HOME ?? ""]).map(({ path }) => path)];
  const isSafe = ({ path }: Rule): boolean =>
    !secret.some((rule) => isWithin(rule.path, path)) && !tooWide.some((folder) => isWithin(path, folder));
  const caches: Rule[] = [];
  const installed: Rule[] = [];
  for (const { path, variable, needsVariable, holdsToolchains } of packageCaches(request.env, place.dir)) {
    const [cache] = rulesFor("write", [path]).filter(isSafe);
    if (cache) caches.push(cache);
    if (cache && holdsToolchains) installed.push(...toolchainsIn(cache.path));
    // The tool could not make its cache in a read-only home.
    if (variable && !cache) env[variable] = join(resolve(place.scratchDir), "caches", variable);
    else if (variable && needsVariable) env[variable] = path;
  }

  const own = [place.dir, place.scratchDir, ...writable];
  const owned = rulesFor("write", own);
  const isOwnFolder = ({ path, isFolder }: Rule): boolean =>
    isFolder && owned.some((rule) => isWithin(rule.path, path));
  // `readable` may open a credential by its exact path, for an agent that logs in with it, but never a root.
  const rules = simplify([
    ...owned,
    ...roots,
    ...past.map((rule): Rule => (isOwnFolder(rule) ? { ...rule, access: "blank" } : rule)),
    ...caches,
    ...rulesFor("read", readable),
    ...personal,
  ]);
  const linksTo = (paths: readonly string[]): Link[] => {
    const links = paths.filter((path) => existsSync(path)).flatMap((path) => linksFollowedTo(resolve(path)));
    return [...new Map(links.map((link) => [link.path, link])).values()];
  };
  const isHidden = ({ path }: Rule | Link): boolean => isCovered(accessOf(rules, path));
  const kept = installed.filter(
    (rule) => !isOwnFolder(rule) && !rules.some(({ path }) => isWithin(rule.path, path)),
  );
  const policy = { rules: [...rules, ...kept], links: linksTo([...own, ...readable]).filter(isHidden) };
  if (!canMount) return { policy, env };

  // With `--writable /tmp` the user has asked for the machine's own.
  const folders = makePrivateFolders(place.scratchDir).filter(({ path }) => accessOf(rules, path) === "read");
  const named = [...own, ...readable, ...pathsNamedBy(request.userWords ?? request.argv, request.env)];
  const paths = [...rulesFor("read", named), ...caches]
    .filter((rule) => !isHidden(rule))
    .map(({ path }) => path);
  return { policy: withPrivateFolders(policy, folders, { paths, links: linksTo(named) }), env };
}

/** A tool may add a toolchain that a commit pins, but never update or remove one that the user has. */
function toolchainsIn(folder: string): Rule[] {
  const paths = namesIn(folder).map((name) => join(folder, name));
  return rulesFor("read", paths).filter(({ path, isFolder }) => isFolder && paths.includes(path));
}

function rulesFor(access: Access, paths: readonly string[]): Rule[] {
  return [...new Set(paths)]
    .filter((path) => existsSync(path))
    .flatMap((path) => {
      try {
        return [{ path: realpathSync.native(path), access, isFolder: statSync(path).isDirectory() }];
      } catch {
        return []; // It has just been removed.
      }
    });
}

/** Sorts, and drops rules that change nothing. Of two rules for one path, the earlier one counts. */
function simplify(rules: readonly Rule[]): Rule[] {
  const seen = new Set<string>();
  const kept: Rule[] = [];
  for (const rule of rules.toSorted((a, b) => a.path.length - b.path.length)) {
    const around = accessOf(kept, rule.path);
    const matters = rule.access === "read" ? isCovered(around) : around !== rule.access;
    if (matters && !seen.has(rule.path)) kept.push(rule);
    seen.add(rule.path);
  }
  return kept;
}

function accessOf(rules: readonly Rule[], path: string): Access {
  return rules.findLast((rule) => isWithin(rule.path, path))?.access ?? "read";
}

/** Every symlink that is followed to reach `path`, which exists. */
function linksFollowedTo(path: string): Link[] {
  if (realpathSync.native(path) === path) return [];
  const parent = realpathSync.native(dirname(path));
  const before = linksFollowedTo(dirname(path));
  if (!lstatSync(path).isSymbolicLink()) return before;
  const link = { path: join(parent, basename(path)), target: readlinkSync(path) };
  const next = resolve(parent, link.target);
  return [...before, link, ...(existsSync(next) ? linksFollowedTo(next) : [])];
}

/** An agent on its first run cannot make its own folder from inside. A name with an extension is a file. */
function makeStateFolder(path: string): void {
  if (existsSync(path) || extname(path) !== "") return;
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
  } catch {
    // Then the agent could not have made it without a sandbox either.
  }
}
