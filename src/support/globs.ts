import { globMatcher } from "./glob-pattern.js";

/** For one edit or rule. */
export const MOST_GLOBS = 50;

/** Tells whether any of the globs matches a path. */
export function pathMatcher(globs: readonly string[]): (path: string) => boolean {
  const matchers = globs.map(globMatcher);
  return (path) => matchers.some((matches) => matches(path));
}

/** Tells whether any of these files matches. No globs, or no files, match everything. */
export function filesMatcher(patterns: readonly string[]): (files: readonly string[]) => boolean {
  const globs = patterns.map((glob) => glob.trim().replace(/^\.?\/+/, "")).filter((glob) => glob !== "");
  const isExcluded = pathMatcher(globs.filter(isNegated).flatMap((glob) => spellings(glob.slice(1))));
  const included = globs.filter((glob) => !isNegated(glob)).flatMap(spellings);
  const isIncluded = pathMatcher(included.length > 0 ? included : ["**"]);
  const matches = (file: string): boolean => globs.includes(file) || (isIncluded(file) && !isExcluded(file));
  return (files) => globs.length === 0 || files.length === 0 || files.some(matches);
}

/** A rule's list of globs, parted at commas but not at those inside braces. */
export function splitGlobs(list: string): string[] {
  return (list.match(/(?:\{[^{}]{0,200}\}|[^,])+/g) ?? []).map((glob) => glob.trim());
}

function isNegated(glob: string): boolean {
  return /^![^(]/.test(glob);
}

/** Writers use globs as in .gitignore: a folder stands for its files, and a bare name for any depth. */
function spellings(glob: string): string[] {
  if (glob.endsWith("/**")) return [glob];
  const name = glob.replace(/(?<!\/)\/+$/, "");
  const anchored = name.includes("/") ? name : `**/${name}`;
  return [anchored, `${anchored}/**`];
}

type Matcher = (files: readonly string[]) => boolean;

const compiled = new WeakMap<readonly string[], Matcher>();

/** Tells whether a task with these files is one for the edit. No globs, or no files, match everything. */
export function taskMatcher({ appliesTo }: { readonly appliesTo: readonly string[] }): Matcher {
  const matcher = compiled.get(appliesTo) ?? filesMatcher(appliesTo);
  compiled.set(appliesTo, matcher);
  return matcher;
}
