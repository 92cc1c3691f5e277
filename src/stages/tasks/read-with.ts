import type { TaskSource } from "./source.js";

/**
 * The keys of the commits whose answers a reader of these may have seen. A commit is read with its follow-ups,
 * whose diffs show the commits between them. `shas` may be short.
 */
export async function readWithFollowUps(source: TaskSource, shas: ReadonlySet<string>): Promise<string[]> {
  const outlines = shas.size === 0 ? undefined : await source.outlines?.();
  const lengths = [...new Set([...shas].map(({ length }) => length))];
  const wasRead = (sha: string | null): boolean =>
    lengths.some((length) => shas.has(sha?.slice(0, length) ?? ""));
  const places = new Map(source.candidates.map(({ sha }, at) => [sha, at]));
  return source.candidates.flatMap(({ key, sha }, at) => {
    const followUps = outlines?.get(key)?.followUps ?? [];
    const last = places.get(followUps.at(-1) ?? "");
    if (last === undefined || ![sha, ...followUps].some(wasRead)) return [];
    return source.candidates.slice(at, last + 1).map((one) => one.key);
  });
}
