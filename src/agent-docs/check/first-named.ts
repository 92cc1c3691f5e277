import { kindOfDoc } from "../files/doc-kinds.js";
import { streamBlobs } from "./blobs.js";
import type { History } from "./history.js";
import type { Reference } from "./presence.js";
import { WordSearch } from "./word-search.js";

const MOST_DOC_VERSIONS = 2000;

/** For each name, the age of the step at which the docs first had it. The code of that time is the likeliest to have had them. */
export async function firstNamed(
  history: History,
  names: readonly Reference[],
): Promise<Map<string, number>> {
  const files = new Set(names.map(({ file }) => file));
  // A page may have had another name then.
  const versions = [...history.byPath]
    .filter(([path]) => files.has(path) || /^(entry|nested|rule)$/.test(kindOfDoc(path) ?? ""))
    .flatMap(([, changes]) => [
      ...changes.flatMap(({ after, step }) =>
        after === null || step.age === 0 ? [] : [{ blob: after, age: step.age }],
      ),
      ...changes
        .slice(-1)
        .flatMap(({ before }) => (before === null ? [] : [{ blob: before, age: history.steps.length }])),
    ])
    .sort((a, b) => b.age - a.age)
    .slice(-MOST_DOC_VERSIONS);
  const search = new WordSearch(names.map(({ name }) => name));
  // One that no commit added has been there since before the oldest that was read.
  const ages = new Map(names.map(({ name }) => [name, history.steps.length]));
  let at = 0;
  for await (const bytes of streamBlobs(
    history.root,
    search.isDone ? [] : versions.map(({ blob }) => blob),
  )) {
    const age = versions[at++]?.age ?? 0;
    if (bytes !== null) search.scan(bytes, ({ needle }) => ages.set(needle, age).has(needle));
    if (search.isDone) break;
  }
  return ages;
}
