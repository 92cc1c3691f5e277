import picomatch from "picomatch";

/** Tells whether any of these files matches. No globs, or no files, match everything. */
export function filesMatcher(patterns: readonly string[]): (files: readonly string[]) => boolean {
  const globs = patterns.map((glob) => glob.trim().replace(/^\.?\/+/, "")).filter((glob) => glob !== "");
  const excluded = globs.filter(isNegated).flatMap((glob) => spellings(glob.slice(1)));
  const included = globs.filter((glob) => !isNegated(glob)).flatMap(spellings);
  const matches = picomatch(included.length > 0 ? included : "**", { dot: true, ignore: excluded });
  // A name such as `app/(shop)/[id].tsx` means itself, whatever it would mean as a glob.
  return (files) =>
    globs.length === 0 || files.length === 0 || files.some((file) => globs.includes(file) || matches(file));
}

function isNegated(glob: string): boolean {
  return /^![^(]/.test(glob);
}

/** Writers use globs as in .gitignore: a folder stands for its files, and a bare name for any depth. */
function spellings(glob: string): string[] {
  if (glob.endsWith("/**")) return [glob];
  const name = glob.replace(/\/+$/, "");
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
