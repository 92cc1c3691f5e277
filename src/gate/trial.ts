import { filesMatcher } from "../support/globs.js";
import type { Trial } from "./gate.js";

/** Such an edit has to cost nothing, where others have to gain. */
export function onlyRemoves({ change }: Trial): boolean {
  return change === "delete" || change === "shorten";
}

type Matcher = (files: readonly string[]) => boolean;

const compiled = new WeakMap<readonly string[], Matcher>();

/** Tells whether a task with these files is one for the edit. No globs, or no files, match everything. */
export function taskMatcher({ appliesTo }: Pick<Trial, "appliesTo">): Matcher {
  const matcher = compiled.get(appliesTo) ?? filesMatcher(appliesTo);
  compiled.set(appliesTo, matcher);
  return matcher;
}
