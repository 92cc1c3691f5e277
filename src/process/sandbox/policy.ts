import { existsSync, lstatSync, mkdirSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import type { ProcessRequest } from "../launcher.js";
import { conversationPaths, freshDatabases } from "./conversations.js";
import { packageCaches } from "./package-caches.js";
import { privatePaths } from "./private-paths.js";

/** What is in a `blank` folder cannot be read, but the program whose state it is may add to it. */
type Access = "hidden" | "blank" | "read" | "write";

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
}

interface Link {
  readonly path: string;
  readonly target: string;
}

export function policyFor(
  request: ProcessRequest,
  hidden: readonly string[],
): { policy: Policy; env: Record<string, string> } {
  const { place, writable = [], readable = [] } = request;
  for (const path of writable) makeStateFolder(path);
  const roots = rulesFor("hidden", hidden);
  const personal = rulesFor("hidden", [...privatePaths(process.env), ...privatePaths(request.env)]);
  const secret = [...roots, ...personal];

  const env = { ...request.env };
  const past = rulesFor("hidden", [...conversationPaths(process.env), ...conversationPaths(request.env)]);
  for (const [variable, value] of Object.entries(freshDatabases(resolve(place.scratchDir)))) {
    if (!env[variable]?.startsWith(place.scratchDir)) env[variable] = value;
  }
  const caches: Rule[] = [];
  for (const { path, variable } of packageCaches(request.env)) {
    const usable = rulesFor("write", [path]).filter(
      (cache) => !secret.some((rule) => holds(rule, cache.path)),
    );
    caches.push(...usable);
    // The tool could not make its cache in a read-only home.
    if (usable.length === 0 && variable) env[variable] = join(resolve(place.scratchDir), "caches", variable);
  }

  const own = [place.dir, place.scratchDir, ...writable];
  const owned = rulesFor("write", own);
  const isOwnFolder = ({ path, isFolder }: Rule): boolean =>
    isFolder && owned.some((rule) => holds(rule, path));
  // `readable` may open a credential by its exact path, for an agent that logs in with it, but never a root.
  const rules = simplify([
    ...owned,
    ...roots,
    ...past.map((rule): Rule => (isOwnFolder(rule) ? { ...rule, access: "blank" } : rule)),
    ...caches,
    ...rulesFor("read", readable),
    ...personal,
  ]);
  const links = new Map(
    [...own, ...readable]
      .filter((path) => existsSync(path))
      .flatMap((path) => linksOnTheWay(resolve(path)))
      .filter((link) => isCovered(accessOf(rules, link.path)))
      .map((link) => [link.path, link]),
  );
  return { policy: { rules, links: [...links.values()] }, env };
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

export function isCovered(access: Access): boolean {
  return access === "hidden" || access === "blank";
}

function accessOf(rules: readonly Rule[], path: string): Access {
  return rules.findLast((rule) => holds(rule, path))?.access ?? "read";
}

function holds(rule: Rule, path: string): boolean {
  return path === rule.path || path.startsWith(join(rule.path, "/"));
}

/** Every symlink that is followed to reach `path`, which exists. */
function linksOnTheWay(path: string): Link[] {
  if (realpathSync.native(path) === path) return [];
  const parent = realpathSync.native(dirname(path));
  const before = linksOnTheWay(dirname(path));
  if (!lstatSync(path).isSymbolicLink()) return before;
  const link = { path: join(parent, basename(path)), target: readlinkSync(path) };
  const next = resolve(parent, link.target);
  return [...before, link, ...(existsSync(next) ? linksOnTheWay(next) : [])];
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
