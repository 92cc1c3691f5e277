// The one measure of similar text: how many of one text's terms another has.
import { plainForm, stemsOf } from "./words.js";

type Terms = ReadonlySet<string>;

/** What a text is about: its word stems, and apart from them the names of code in it. */
export interface Topic {
  readonly words: Terms;
  readonly names: Terms;
}

export const CODE_NAME =
  /\b[a-zA-Z][a-z\d]+(?:[A-Z][a-z\d]*)+\b|\b[a-zA-Z\d]+(?:_[a-zA-Z\d]+)+\b|\b\w+(?=\()|\b[\w-]{1,200}\.[a-z]{2,4}\b(?![.(])/g;

export function topicOf(text: string): Topic {
  const plain = plainForm(text.slice(0, 100_000)).replace(/[!-~]{200,}/g, " ");
  const quoted = [...plain.matchAll(/`([\w$-]{3,})`/g)].map(([, name = ""]) => name);
  return {
    words: stemsOf(plain),
    names: new Set([...(plain.match(CODE_NAME) ?? []), ...quoted].map((name) => name.toLowerCase())),
  };
}

/** The share of `part`'s terms that `whole` has, from 0 to 1. */
export function shareIn(part: Terms, whole: Terms): number {
  const [few, many] = part.size < whole.size ? [part, whole] : [whole, part];
  return [...few].filter((term) => many.has(term)).length / (part.size || 1);
}

/** The same both ways: the geometric mean of the two shares, which is the cosine. */
export function similarity(a: Terms, b: Terms): number {
  return shareIn(a, b) * Math.sqrt(a.size / (b.size || 1));
}
